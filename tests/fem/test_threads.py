import threading
import time
from concurrent.futures import CancelledError

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import fem
from coils import Body, Coil
from fem import threads
from fem.threads import side_by_side


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


@pytest.fixture
def two_threads():
    with threadpool_limits(2, "blas"):
        if blas_threads() != {2}:
            pytest.skip("this BLAS cannot be given two threads")
        yield


def test_two_tasks_overlap_on_one_blas_thread_each(two_threads):
    meeting, seen = threading.Barrier(2, timeout=60), []

    def task():
        meeting.wait()
        seen.append(blas_threads())

    side_by_side(task, task)
    assert seen == [{1}, {1}]
    assert blas_threads() == {2}


def test_a_limit_of_one_thread_is_kept():
    seen = []
    with threadpool_limits(1, "blas"):
        side_by_side(*[lambda: seen.append(threading.current_thread())] * 2)
    assert seen == [threading.current_thread()] * 2


@pytest.mark.parametrize("order", [1, -1])
def test_either_task_can_fail_and_no_thread_is_left(two_threads, order):
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError):
        side_by_side(*[lambda: 1 / 0, lambda: None][::order])
    assert set(threading.enumerate()) <= before


def test_the_bounds_do_not_depend_on_the_threads(two_threads):
    parts = [Coil(1, 2, 0, 1), Coil(1, 2, 2, 3), Body(0, 0.5, -1, 4, permeability=1000)]
    together = fem.solve(parts, 1e-5)
    with threadpool_limits(1, "blas"):
        alone = fem.solve(parts, 1e-5)
    np.testing.assert_array_equal(together.inductance_lower, alone.inductance_lower)
    np.testing.assert_array_equal(together.inductance_upper, alone.inductance_upper)


def test_ctrl_c_stops_the_second_thread_too(monkeypatch):
    started, stopped = threading.Event(), []

    def first():
        assert started.wait(60)
        raise KeyboardInterrupt

    def second():
        started.set()
        try:
            for _ in range(60_000):
                threads.stop_if_abandoned()
                time.sleep(1e-3)
        except CancelledError:
            stopped.append(True)

    with threads.one_blas_thread():
        monkeypatch.setattr(threads, "_allowed", 2)
        with pytest.raises(KeyboardInterrupt):
            threads.side_by_side(first, second)
    assert stopped
