"""The Matplotlib style of figures: ours, made for a journal's column, under the user's own."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib import rc_context, rcParams
from matplotlib.rcsetup import cycler

from coils import InputError
from coils.files.text import suggest
from compare.reporting.sketch import PALETTE

# The name of a Matplotlib style, the path of a .mplstyle file, a dict of rcParams, or several.
Style = str | os.PathLike[str] | Mapping[str, Any] | Sequence[Any] | None

_OURS = {
    "figure.figsize": (3.5, 2.7),  # inches: one column of most two-column journals
    "font.size": 8,
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 5),
    "grid.color": "#e3e3e3",
    "grid.linewidth": 0.4,
    "hatch.linewidth": 0.3,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "legend.fontsize": "small",
    "legend.title_fontsize": "small",
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "legend.handlelength": 3.2,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.3,
    "svg.fonttype": "none",  # text stays text, so the viewer's fonts supply any script
    "svg.hashsalt": "coilcheck",
    "pdf.fonttype": 42,  # journals refuse Type 3
    "savefig.dpi": 300,
}


def check_style(style: Style) -> None:
    """Refuse a style that cannot be used, before any work."""
    with styled(style):
        pass


@contextmanager
def styled(style: Style = None) -> Iterator[None]:
    with rc_context(), warnings.catch_warnings():
        # Missing glyphs and crowded layouts say nothing about the user's coils.
        warnings.simplefilter("ignore", UserWarning)
        matplotlib.style.use(["default", _OURS])
        for each in style if isinstance(style, list | tuple) else [style] if style else []:
            _use(each)
        # TeX would read the names of parts as commands.
        rcParams.update({"text.usetex": False, "text.parse_math": True})
        yield


def _use(style: Any) -> None:
    if isinstance(style, str | os.PathLike):
        style, known = os.fspath(style), ["default", *matplotlib.style.available]
        if os.path.isfile(style):
            style = os.path.abspath(style)  # which Matplotlib cannot take for an address
        elif style not in known:
            raise InputError(
                f"the style {style!r} is neither a file nor one of Matplotlib's, such as "
                f"grayscale or classic{suggest(style, known)}"
            )
    try:
        matplotlib.style.use(style)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"the style {style!r} cannot be used: {error}") from None
