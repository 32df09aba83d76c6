from pathlib import Path
from typing import Annotated

import typer

from coilcheck.cli.options import Boundary, Frequency, LengthUnit, SystemFile
from coilcheck.cli.output import say


def command(
    file: SystemFile,
    model: Annotated[Path, typer.Argument(metavar="MODEL.fem", help="The file to write.")],
    frequency: Frequency = None,
    boundary: Boundary = "drawn",
    length_unit: LengthUnit = None,
    force: Annotated[bool, typer.Option("--force", help="Replace MODEL.fem if it exists.")] = False,
) -> None:
    """Write a system as a FEMM model, for a third opinion.

    Solve it in FEMM, and give the .ans file to `coilcheck compare`.
    """
    from coils import InputError, load, save_femm
    from coils.files.text import parse_quantity
    from coils.files.text.problems import located

    if model.suffix.lower() != ".fem":
        raise InputError(f"{model}: FEMM's models are the one format written; end its name in .fem")
    if model.exists() and not force:
        raise InputError(f"{model} exists; choose another name, or give --force")
    with located("--frequency"):
        hertz = None if frequency is None else parse_quantity(frequency, "Hz")
    system = load(file, length_unit=length_unit).with_boundary(boundary)
    with located(str(file)):
        save_femm(system, model, frequency=hertz)
    say(f"wrote {model}")
