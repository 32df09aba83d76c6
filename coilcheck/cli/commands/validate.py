from pathlib import Path

from coilcheck.cli.options import Json, Out, Rtol
from coilcheck.cli.output import finish, prepare, progress


def command(
    rtol: Rtol = None, json: Json = False, out: Out = Path("coilcheck-out/validate")
) -> None:
    """Run the built-in suite of cross-checks.

    It covers each kind of part, a worked example from each paper, LDX and ITER, and devices with
    iron and eddy currents.
    """
    prepare(out)

    from compare.validation.presentation import validation_report
    from compare.validation.run import validate

    with progress("Validating") as update:
        validation = validate(rtol, update)
    finish(validation_report(validation), json=json, out=out)
