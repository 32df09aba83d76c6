"""The grid path: rectangular sections on a graded tensor grid, with two-sided bounds.

docs/methods/fem.md derives the bounds, and grid-solve.md the solve. From the bottom up: `element`
and `modes` discretise a cell, `ports` and `ladder` solve along one axis, `shifts` and `kronecker`
join the two axes, and `inductance`, `forces`, `force_bounds` and `fields` read off the results on
the grids that `design` chooses. `single` and `segments` are faster for one winding and for many.
"""
