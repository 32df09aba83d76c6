"""Eddy currents: the linear problem at a frequency, on the triangle solver's spaces and sources.

docs/methods/eddy.md derives the method. `induction` and `phasors` solve on one mesh, `impedance`
estimates the error, `adaptivity` chooses the mesh, and `excitation`, `forces` and
`points` read off the results at the parts' currents. `shortcut` and `layered` are a faster way
to the impedances of coils over plates.
"""

from fem.harmonic.shortcut import on_grid
from fem.harmonic.solver import refinements, solve

__all__ = ["on_grid", "refinements", "solve"]
