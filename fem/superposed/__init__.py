"""Large machines in air: rectangles on the grid, and each other winding on triangles of its own.

Fields add in air, so no mesh has to hold the whole machine. `alone` solves for one winding,
`cubature` gives rules over all the parts, and `couplings` integrates the one by the other.
docs/methods/large-machines.md describes the route and its errors.
"""
