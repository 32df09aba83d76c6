"""The options of `check` and `sweep` that describe the user's own code."""

from typing import Annotated

import typer

Args = Annotated[
    list[str] | None,
    typer.Option(
        "--arg",
        metavar="NAME=MEANING",
        help="What an argument is, such as 'a=radius [in]', or a constant for it. Repeatable.",
    ),
]
Unit = Annotated[
    str | None,
    typer.Option("--unit", metavar="UNIT", help="The unit of the formula's value [SI]."),
]
Model = Annotated[
    str | None,
    typer.Option(
        "--model",
        metavar="MODEL",
        help="A system's file, or FILE.py:FUNC, a function from parameters to parts.",
    ),
]
