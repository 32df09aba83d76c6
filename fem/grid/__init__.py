"""The grid path: rectangular sections on a graded tensor grid, with two-sided bounds.

docs/methods/fem.md derives the method. From the bottom up: `element` and `modes` discretise a cell,
`ports` and `ladder` solve along one axis, `shifts` and `kronecker` join the two axes, and
`inductance`, `forces` and `fields` read off the results on the grids that `design` chooses.
"""
