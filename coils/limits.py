"""The largest jobs that coilcheck accepts. docs/reference/limits.md gives the reasons."""

from coils.errors import InputError

MAX_PARTS = 10_000
MAX_FEM_PARTS = 500
MAX_OUTLINE_POINTS = 10_000
MAX_CURVE_POINTS = 100_000
MIN_PERMEABILITY, MAX_PERMEABILITY = 0.1, 1e6
MAX_WIRE_TURNS = 100_000
MAX_FEM_WIRE_TURNS = 2_000
MAX_GRID_DOFS = 10**12
MAX_TRIANGLE_DOFS = 2_000_000
MAX_SWEEP_CASES = 10_000_000
MAX_FIELD_POINTS = 10_000_000
MAX_LINE_POINTS = 100_000

MAX_CURVE_FILES = 100
MAX_FILE_BYTES = 16 * 2**20
MAX_TOML_BYTES = 4 * 2**20
MAX_TOML_VALUES = 200_000
MAX_UNPACKED_BYTES = 32 * 2**20
MAX_WORKBOOK_ELEMENTS = 600_000
MAX_TABLE_ROWS = 260_000
MAX_TABLE_CELLS = 2_000_000
MAX_LINE_LENGTH = 100_000
MAX_NESTING = 32
MAX_EXCITATION = 10**50
MAX_NUMBER_LENGTH = 120
MAX_UNIT_LENGTH = 40
MAX_UNIT_FACTORS = 4


def check_limit(count: int, limit: int, what: str) -> None:
    """Refuse `count` of `what` above `limit`. Call it before allocating."""
    if count > limit:
        raise InputError(f"too many {what}: {count:,}; the limit is {limit:,}")
