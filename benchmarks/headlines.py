"""The rows of the other topics that users feel most, in a few minutes."""

from collections.abc import Iterator

from benchmarks import eddy, grid, iron_races, startup
from benchmarks.harness import Row


def rows(threads: int) -> Iterator[Row]:
    yield from iron_races.rows(threads)
    for name in eddy.TITLES:
        yield eddy.race_of_all(name, threads)
    for name in ("thick", "long", "flat"):
        yield grid.race_to_the_target(name, threads)
    if threads > 1:
        yield from startup.comparisons()
