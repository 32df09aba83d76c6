import pickle
import threading

import pytest

from coils import InputError
from compare.sweeping.fingerprint import fingerprint
from compare.usercode.workers.shipping import pack


def defined(source):
    namespace = {"__name__": "__main__"}
    exec("import functools, math, types\nimport numpy as np\n" + source, namespace)
    return namespace["f"]


@pytest.mark.parametrize(
    "source",
    [
        "f = lambda x: x * {}",
        "def f(x, k={}): return k",
        "K = {}\ndef f(x): return K",
        "K = dict(a=[{}])\ndef f(x): return K['a'][0]",
        "K = np.array([{}.0])\ndef f(x): return K[0]",
        "K = np.poly1d([{}, 0])\ndef f(x): return K(x)",
        "K = types.SimpleNamespace(a={})\ndef f(x): return K.a",
        "def g(x): return {}\ndef f(x): return sum(g(y) for y in x)",
        "@functools.cache\ndef g(x): return {}\ndef f(x): return g(x)",
        "def make(k): return lambda x: k\nf = make({})",
        "f = np.vectorize(lambda x: {})",
        "import numba\nf = numba.njit(lambda x: {})",
        "f = functools.partial(max, {})",
        "def f(x): return f(x - 1) if x else {}",
        "class F:\n def __call__(self, x): return {}\nf = F()",
        "class F:\n def __init__(self, k): self.k = k\n def m(self, x): return self.k\nf = F({}).m",
    ],
)
def test_a_changed_number_changes_the_fingerprint(source):
    one, again, two = (fingerprint(defined(source.format(number))) for number in (1, 1, 2))
    assert one == again != two


@pytest.mark.parametrize(
    "source",
    [
        "seen = []\ndef f(x): seen.append(x)",
        "memo = dict()\ndef f(x): memo[x] = 1",
        "n = 0\ndef f(x):\n global n\n n += 1",
        "n = [0]\ndef f(x): n[0] += 1",
        "@functools.cache\ndef f(x): return x",
    ],
)
def test_calling_a_function_that_counts_or_remembers_does_not(source):
    function = defined(source)
    before = fingerprint(function)
    function(3)
    assert fingerprint(function) == before


def test_a_function_is_shipped_with_what_it_uses():
    function = defined("@functools.cache\ndef g(x): return math.sqrt(x)\ndef f(x): return g(x)")
    assert pickle.loads(pack(function))(9) == 3


def test_a_function_that_cannot_be_shipped_is_refused_with_a_remedy():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent to a worker.*FILE\.py:FUNC"):
        pack(lambda coil: lock)
