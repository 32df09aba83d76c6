"""Finds the commands, runs one, and turns whatever happens into an exit status."""

import atexit
import functools
import gc
import inspect
import pkgutil
import sys
import traceback
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

from coilcheck.cli import commands
from coilcheck.cli.options import Style
from coilcheck.cli.output import invocation, say, set_style
from coilcheck.cli.streams import harden_streams
from coils import InputError

BAD_INPUT = 2
INTERNAL_ERROR = 70  # Python's own status for a crash is 1, which here means a disagreement
INTERRUPTED = 130

_ABOUT = """Cross-check formulas for coaxial coils and magnets against finite elements.

Exit status: 0 agreement, 1 a disagreement, 2 bad input, 3 inconclusive."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default this process's, and return its exit status."""
    if arguments is None:
        harden_streams()
        _collect_less_garbage()
        arguments = sys.argv[1:]
    try:
        with invocation(arguments):
            _build_app()(list(arguments), prog_name="coilcheck")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
        return BAD_INPUT
    except MemoryError:
        say("error: out of memory; ask for fewer parts, points or digits")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception:
        say(f"{traceback.format_exc()}error: this is a fault in coilcheck, not a verdict")
        return INTERNAL_ERROR
    return 0


def _collect_less_garbage() -> None:
    """The libraries bring a great many objects, which Python would search for cycles again and
    again while they load, and once more on leaving."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)


def _build_app() -> typer.Typer:
    # Rich's help pages would double the start-up time.
    app = typer.Typer(
        help=_ABOUT,
        rich_markup_mode=None,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_global_options)
    for module in pkgutil.iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{module.name}").command
        app.command(module.name)(_with_style(command))
    return app


def _with_style(command: Callable[..., None]) -> Callable[..., None]:
    """Every command that writes figures with --out takes --style too, which `finish` applies."""
    signature = inspect.signature(command)
    if "out" not in signature.parameters:
        return command

    @functools.wraps(command, assigned=("__name__", "__doc__"))
    def styled(style: list[str] | None = None, **options: Any) -> None:
        if style:
            set_style(style)
        command(**options)

    style = inspect.Parameter(
        "style", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Style
    )
    styled.__signature__ = signature.replace(parameters=[*signature.parameters.values(), style])  # type: ignore[attr-defined]
    styled.__annotations__ = command.__annotations__ | {"style": Style}
    return styled


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"coilcheck {version('coilcheck')}")
        raise typer.Exit


def _global_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass
