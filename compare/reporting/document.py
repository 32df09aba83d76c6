"""A report as plain data, from which the terminal, HTML, CSV, LaTeX and figures are all drawn.

Every string is literal text, never markup. NaN and infinities are stored as null, and are not
drawn. The structure is stored as report.json, so any change but a new optional field needs a new
FORMAT_VERSION.
"""

from collections.abc import Sequence
from typing import Any, Literal

from msgspec import Struct

FORMAT_VERSION = 1
CALL_VERSION = 1
INPUTS = "inputs"  # the subfolder that has the files of a `StoredCall`
NO_DIGIT = -1

Values = Sequence[float | None]


class Number(Struct):
    """A cell with its own count of justified significant digits. CSV keeps them all.

    With NO_DIGIT, it cannot be told from zero, and is shown as that.
    """

    value: float | None
    digits: int


Cell = str | int | float | Number | None


class Column(Struct):
    title: str
    unit: str = ""
    digits: int = 6  # significant digits shown for a plain float


class Table(Struct):
    key: str  # the stem of its CSV and LaTeX files
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    terminal: bool = True  # false keeps a long table to the files


class Axis(Struct):
    label: str
    unit: str | None = ""  # empty for a pure number, and None where it is not known
    log: bool = False
    symbol: str = ""  # a letter or two, such as "Δz", and perhaps a subscript: "F_z"


class Series(Struct):
    label: str
    x: Values
    y: Values
    style: Literal["line+points", "line", "dashed", "points"] = "line+points"
    colour: int | None = None  # an index into the palette, to pair one series with another
    errors: Values = ()  # the half-width of each y's interval


class LinePlot(Struct, tag="lines"):
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    slopes: Sequence[float] = ()  # reference slopes, on log-log axes
    linear_within: float = 0  # if set, y is signed: linear this near zero, logarithmic beyond
    band: float = 0  # if set, a tolerance that is shaded on both sides of zero
    legend_title: str = ""


class MapPlot(Struct, tag="map"):
    """`values` at the points (xs, ys), which may be scattered or fill a grid in any order."""

    title: str
    x: Axis
    y: Axis
    value: Axis
    xs: Values
    ys: Values
    values: Values
    contours: Sequence[float] = ()  # labelled level lines, such as the edge of a validity region
    marks: Sequence[Series] = ()  # drawn on top: the worst shape, failures, a claimed range
    geometry: bool = False  # an (r, z) picture: equal scales, with the report's parts outlined
    flux: Values = ()  # a second quantity at the same points, drawn as evenly spaced level lines
    within: Sequence[int] = ()  # if any, only these of the report's parts are coloured
    linear_within: float = 0  # if set, values are signed: linear this near zero, logarithmic beyond
    lowest: Values = ()  # if signed values span a range, they are its top and this is its bottom


class MeshPlot(Struct, tag="mesh"):
    """Cells in the (r, z) plane, in metres, with the report's parts outlined."""

    title: str
    r: Sequence[float]
    z: Sequence[float]
    cells: Sequence[Sequence[int]]  # each cell's points, in order around it
    filled: Sequence[int] = ()  # the cells that carry current
    window: Sequence[float] = ()  # r_min, r_max, z_min, z_max; the whole mesh by default


Panel = LinePlot | MapPlot | MeshPlot


class Figure(Struct):
    key: str  # the stem of its SVG, PDF and PNG files
    panels: Sequence[Panel]
    caption: str = ""
    stacked: bool = False  # the panels share their x axis, with the first on top and the tallest


class Section(Struct):
    title: str
    text: Sequence[str] = ()  # paragraphs; one with a line break in it is set verbatim, as code
    tables: Sequence[Table] = ()
    figures: Sequence[Figure] = ()


class Statement(Struct):
    """A sentence of the methods paragraph, without its full stop."""

    text: str
    cites: Sequence[str] = ()  # keys of `bibliography.SOURCES`


class StoredCall(Struct):
    """The call that gave a result, with its files in the folder `inputs`."""

    function: str  # a name in `compare.__all__`
    arguments: dict[str, Any] = {}  # as `compare.recording` encodes them
    files: dict[str, str] = {}  # the SHA-256 of each, by its name within `inputs`
    runs_code: bool = False  # whether repeating it runs the user's Python
    obstacle: str = ""  # why the inputs could not be stored, if they could not
    format: int = CALL_VERSION


class Report(Struct):
    command: str  # "compare", "check", ...: also the stem of the file that holds `data`
    title: str
    verdict: str  # "agree", "disagree", "inconclusive", or "" where nothing is judged
    summary: str  # the finding, in a sentence or two
    sections: Sequence[Section]
    data: dict[str, Any] = {}  # what --json prints; starts with "schema": 1
    parts: Sequence[dict[str, Any]] = ()  # from geometry.describe(parts): sketched and tabulated
    parts_title: str = "Geometry as read"
    attachments: dict[str, str] = {}  # further text files, by name
    reproduce: str = ""  # the command line; filled in by the command line itself
    notices: Sequence[str] = ()  # likewise: what was said about the input along the way
    versions: dict[str, str] = {}  # filled in on writing
    format: int = FORMAT_VERSION
    methods: Sequence[Statement] = ()  # what ran; the versions are added on writing
    call: StoredCall | None = None  # filled in on writing, by the next
    store_inputs: Any = None  # a function that gives (`call`, its files' bytes); never stored

    @property
    def tables(self) -> list[Table]:
        return [table for section in self.sections for table in section.tables]

    @property
    def figures(self) -> list[Figure]:
        return [figure for section in self.sections for figure in section.figures]
