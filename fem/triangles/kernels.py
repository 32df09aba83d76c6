"""The compiled loops of the direct solver and of B-H curves. They release Python's global lock.

A front is a dense symmetric matrix, real or complex, stored by columns in a flat array. Only its
lower triangle counts. Factors and remainders are packed: each column starts on the diagonal.

Numba's cache notices changes to this file alone, so nothing here calls compiled code elsewhere.
"""

import contextlib
import ctypes
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import event
from numba.extending import get_cython_function_address

from fem.interface import Amplitudes, Array
from meshes.triangles.mesh import Indices, Mask

# Nothing is allocated here, so no references need counting, which is slow to compile and to run.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
_EPSILON = float(np.finfo(float).eps)
# Columns that one call of BLAS updates: among the pivots, and in the remainder.
_PANEL, _BLOCK = 8, 32
# After a relative step this small, Newton's method on a cubic has left only rounding.
_INVERSE_STEPS, _SETTLED = 80, 1e-9


def _kernel(function: Callable[..., Any]) -> Any:
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    # With no writable folder for the cache, each process compiles for itself.
    with contextlib.suppress(RuntimeError, AttributeError):
        compiled.enable_caching()
    return compiled


def _inner(function: Callable[..., Any]) -> Any:
    return numba.njit(function, **_INNER)


class Tree(NamedTuple):
    """Fronts, each straight after its descendants. The leaves are the cells."""

    rows: Indices  # the unknowns of front after front: its own, and then those of its rim
    row_starts: Indices
    owns: Indices  # how many unknowns each front eliminates
    children: Indices
    child_starts: Indices
    factor_starts: Indices
    stack_starts: Indices  # where each front's remainder waits for its parent


class Workspace(NamedTuple):
    front: Amplitudes
    unscaled: Amplitudes  # the columns of L·D
    stack: Amplitudes
    position: Indices  # (unknowns,): the row of each in the present front
    places: Indices
    diagonal: Array  # (unknowns,): the moduli that the cells add to it
    sizes: Any  # BLAS takes every argument by its address
    letters: Any
    signs: Amplitudes


def workspace(dtype: np.dtype[Any], unknowns: int, widest: int, stack: int) -> Workspace:
    return Workspace(
        np.empty(widest**2, dtype),
        np.empty(widest**2, dtype),
        np.empty(stack, dtype),
        np.empty(unknowns, np.intp),
        np.empty(widest, np.intp),
        np.zeros(unknowns),
        np.zeros(4, np.intc),
        np.array([ord("N"), ord("T")], np.uint8),
        np.array([-1, 1], dtype),
    )


@cache
def matrix_product(is_complex: bool) -> Any:
    """SciPy's own BLAS routine. Kernels take it as an argument, or they could not be cached."""
    address = get_cython_function_address("scipy.linalg.cython_blas", "dz"[is_complex] + "gemm")
    return ctypes.CFUNCTYPE(None, *13 * [ctypes.c_size_t])(address)


@_kernel
def list_rows(
    order: Indices,
    owners: Indices,
    leaves: Indices,
    leaf_starts: Indices,
    parents: Indices,
    seen: Indices,
    ends: Indices,
    rows: Indices,
) -> None:
    """Enter each unknown in all fronts from its `leaves` up to its owner, and advance their `ends`.

    Without room for the `rows`, that only counts them.
    """
    for unknown in order:
        for k in range(leaf_starts[unknown], leaf_starts[unknown + 1]):
            front = leaves[k]
            while front <= owners[unknown] and seen[front] != unknown:
                seen[front] = unknown
                if len(rows):
                    rows[ends[front]] = unknown
                ends[front] += 1
                front = parents[front]


@_kernel
def factor(
    gemm: Any,
    tree: Tree,
    first: int,
    last: int,
    matrices: Amplitudes,
    dofs: Indices,
    is_fixed: Mask,
    work: Workspace,
    factors: Amplitudes,
) -> bool:
    """L·D·Lᵀ of some fronts, whose leaves have these `matrices` and `dofs`. False if singular."""
    front, position, places, leaf = work.front, work.position, work.places, 0
    for number in range(first, last):
        rows = tree.rows[tree.row_starts[number] : tree.row_starts[number + 1]]
        size, own = len(rows), tree.owns[number]
        for i in range(size):
            position[rows[i]] = i
        children = tree.children[tree.child_starts[number] : tree.child_starts[number + 1]]
        if len(children):
            for j in range(size):
                column = front[j * size + j : (j + 1) * size]
                for i in range(len(column)):
                    column[i] = 0
        else:
            for i in range(size):
                places[position[dofs[leaf, i]]] = i
                work.diagonal[dofs[leaf, i]] += abs(matrices[leaf, i, i])
            for j in range(size):
                column, given = front[j * size + j :], matrices[leaf, places[j]]
                below = places[j:size]
                for i in range(len(below)):
                    column[i] = given[np.uintp(below[i])]
            leaf += 1
        for child in children:
            rim = tree.rows[tree.row_starts[child] + tree.owns[child] : tree.row_starts[child + 1]]
            for i in range(len(rim)):
                places[i] = position[rim[i]]
            # Rims are in the order of elimination, so lower triangles fall on lower triangles.
            left = work.stack[tree.stack_starts[child] :]
            for j in range(len(rim)):
                column, below = front[places[j] * size :], places[j : len(rim)]
                for i in range(len(below)):
                    column[np.uintp(below[i])] += left[i]
                left = left[len(below) :]
        if not _eliminate(gemm, rows, own, is_fixed, work):
            return False
        _pack(front, size, 0 * own, own, factors[tree.factor_starts[number] :])
        _pack(front, size, own, size, work.stack[tree.stack_starts[number] :])
    return True


@_inner
def _eliminate(gemm: Any, rows: Indices, own: int, is_fixed: Mask, work: Workspace) -> bool:
    """Leaves L in the front's `own` columns, 1/D on their diagonal, and the rim's matrix after."""
    front, unscaled, sizes, size = work.front, work.unscaled, work.sizes, len(rows)
    first = 0 if own else size
    while first < size:
        last = (
            min(first + _PANEL * (1 + size // 256), own)
            if first < own
            else min(first + _BLOCK, size)
        )
        if first:
            sizes[0], sizes[1], sizes[2], sizes[3] = (
                size - first,
                last - first,
                min(first, own),
                size,
            )
            stride = sizes[3:].ctypes.data
            gemm(
                work.letters.ctypes.data,
                work.letters[1:].ctypes.data,
                sizes.ctypes.data,
                sizes[1:].ctypes.data,
                sizes[2:].ctypes.data,
                work.signs.ctypes.data,
                front[first:].ctypes.data,
                stride,
                unscaled[first:].ctypes.data,
                stride,
                work.signs[1:].ctypes.data,
                front[first * size + first :].ctypes.data,
                stride,
            )
        for j in range(first, min(last, own)):
            column, copy = front[j * size + j : (j + 1) * size], unscaled[j * size + j :]
            for k in range(first, j):
                earlier, weight = front[k * size + j :], unscaled[k * size + j]
                for i in range(len(column)):
                    column[i] -= weight * earlier[i]
            # Beside very thin or very permeable cells, rounding can cancel a pivot entirely.
            pivot = column[0] + (column[0] == 0) * _EPSILON * work.diagonal[rows[j]]
            if is_fixed[rows[j]]:
                inverse = 0 * pivot
            elif pivot == 0:
                return False
            else:
                inverse = 1 / pivot
            for i in range(len(column)):
                copy[i] = column[i]
                column[i] *= inverse
            column[0] = inverse
        first = last
    return True


@_inner
def _pack(front: Amplitudes, size: int, first: int, last: int, packed: Amplitudes) -> None:
    for j in range(first, last):
        column = front[j * size + j : (j + 1) * size]
        for i in range(len(column)):
            packed[i] = column[i]
        packed = packed[len(column) :]


@_kernel
def substitute(tree: Tree, factors: Amplitudes, loads: Amplitudes, local: Amplitudes) -> None:
    """Turn each row of `loads` into its solution. `local` has room for the widest front."""
    count = len(tree.owns)
    for step in range(2 * count):
        number = min(step, 2 * count - 1 - step)  # up the tree, and down again
        rows = tree.rows[tree.row_starts[number] : tree.row_starts[number + 1]]
        size, own = len(rows), tree.owns[number]
        for k in range(len(loads) if own else 0):
            x = loads[k]
            for i in range(size):
                local[i] = x[np.uintp(rows[i])]
            if step < count:
                start = tree.factor_starts[number]
                for j in range(own):
                    column, below, value = factors[start + 1 :], local[j + 1 : size], local[j]
                    if value != 0:
                        for i in range(len(below)):
                            below[i] -= value * column[i]
                        local[j] = value * factors[start]
                    start += size - j
            else:
                start = tree.factor_starts[number + 1]
                for j in range(own - 1, -1, -1):
                    start -= size - j
                    column, below, value = factors[start + 1 :], local[j + 1 : size], local[j]
                    for i in range(len(below)):
                        value -= column[i] * below[i]
                    local[j] = value
            for i in range(size if step < count else own):
                x[np.uintp(rows[i])] = local[i]


@_kernel
def on_cubics(pieces: Array, is_inverse: bool, given: Array, places: Indices, found: Array) -> None:
    """A `RisingCubic` or its inverse at each of `given`: its value, its slope and its integral."""
    knots, count = pieces[1 if is_inverse else 0], pieces.shape[1]
    span = count
    while span > 1:  # `places` start at zero. In step, the searches do not wait for each other.
        half = span // 2
        for k in range(len(given)):
            places[k] += half * (knots[np.uintp(places[k] + half)] <= given[k])
        span -= half
    for k in range(len(given)):
        piece = places[k]
        c, b, a = pieces[4, piece], pieces[5, piece], pieces[6, piece]
        t = given[k] - knots[piece]
        if is_inverse:  # by Newton's method, bisecting where a step would leave the bracket
            rise, t = t, t / pieces[3, piece]
            low, high = 0.0, pieces[0, min(piece + 1, count - 1)] - pieces[0, piece]
            for _ in range(_INVERSE_STEPS if piece < count - 1 else 0):
                excess = ((a * t + b) * t + c) * t - rise
                low, high = (t if excess <= 0 else low), (t if excess >= 0 else high)
                step = excess / ((3 * a * t + 2 * b) * t + c)
                t = t - step if low <= t - step <= high else (low + high) / 2
                if abs(step) <= _SETTLED * t:
                    break
        x, slope = pieces[0, piece] + t, (3 * a * t + 2 * b) * t + c
        area = pieces[2, piece] + (((a / 4 * t + b / 3) * t + c / 2) * t + pieces[1, piece]) * t
        if is_inverse:
            found[0, k], found[1, k], found[2, k] = x, 1 / slope, x * given[k] - area
        else:
            found[0, k] = pieces[1, piece] + ((a * t + b) * t + c) * t
            found[1, k], found[2, k] = slope, area


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    announced = False

    def on_start(self, compilation: event.Event) -> None:
        is_ours = compilation.data["dispatcher"].py_func.__module__ == __name__
        if is_ours and not self.announced and sys.stderr:
            self.announced = True
            with contextlib.suppress(OSError):
                print("coilcheck: compiling the solver (first use only)", file=sys.stderr)

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
