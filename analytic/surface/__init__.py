"""Linear matter as currents on its surface, which solve a boundary integral equation.

docs/methods/surface-currents.md derives the equation and its error estimate.
"""
