import pytest
from msgspec.structs import replace

from compare.auditing.judging import Judge
from compare.auditing.papers import load_papers, printed_values
from compare.auditing.recipes import RECIPES
from compare.auditing.slips import slips_of


@pytest.mark.parametrize(
    ("paper", "location", "rows", "sizes"),
    [
        ("babic-2020", "Table 4", slice(1), [4]),  # one wrong label
        ("babic-2020", "Table 3", slice(None), [2, 2]),  # two digits, each copied once
        ("babic-2021-disks", "Table 4", slice(3), [3]),  # two swapped headings
        ("andreev-2024", "Table, own fields", slice(None), [3]),
    ],
)
def test_values_spoilt_by_one_slip_count_once(paper, location, rows, sizes):
    whole = load_papers()[paper]
    block = next(block for block in whole.blocks if block.location == location)
    values = printed_values(replace(whole, blocks=(replace(block, rows=block.rows[rows]),)))
    assert [len(slip.rows) for slip in slips_of(map(Judge(RECIPES), values))] == sizes
