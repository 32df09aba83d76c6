"""Choose the method for a system: formulas in air, exact series or surface currents."""

from analytic.errors import NoFormulaError
from analytic.methods.frames import InFrames
from analytic.methods.in_air import InAir
from coils import System, part_names


def choose_method(system: System, frequency: float | None) -> InAir:
    """Formulas in air, an exact series, or surface currents: the first that applies."""
    if system.is_posed:
        return InFrames(system, frequency, choose_method)
    if system.enclosure:
        raise NoFormulaError(
            "no formula has the walls of an enclosure; the formulas hold only in open space"
        )
    named = list(zip(part_names(system), system, strict=True))
    for name, part in named:
        if part.material.curve is not None:
            raise NoFormulaError(f"no formula follows the B-H curve of {name!r}")
        if frequency and part.material.strands:
            raise NoFormulaError(
                f"no formula gives the skin and proximity losses of the wound section {name!r}"
            )
    induced = [(name, part) for name, part in named if part.material.is_lossy_at(frequency)]
    if (system.is_in_air and not induced) or not any(part.turns for part in system):
        return InAir(system, frequency)

    # The other methods load SciPy, which systems in air can do without.
    from analytic import media
    from analytic.methods.series import WithSeries
    from analytic.methods.surface import WithSurfaceCurrents

    if reaction := media.reaction(system, frequency):
        return WithSeries(system, frequency, reaction)
    if induced:
        name, part = induced[0]
        what = "the currents induced" if part.material.conductivity else "the core loss"
        raise NoFormulaError(
            f"no formula gives {what} in {name!r}; at a frequency there are "
            "formulas for wound coils beside endless plates, endless rods or one sphere"
        )
    return WithSurfaceCurrents(system, frequency)
