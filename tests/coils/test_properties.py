"""A system reads back equal however it is written, and no file makes the reader crash."""

import csv
import io
import json
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coils import Coil, InputError, Magnet, Part, RoundWire
from tests.coils.test_documents import TOML
from tests.coils.test_tables import SAME
from tests.coils.test_workbooks import patched, workbook

many = settings(max_examples=100, suppress_health_check=list(HealthCheck))

TITLES = {
    "name": ["name", "Coil", "LABEL"],
    "r_inner": ["r_inner", "R1", "ri", "Inner radius"],
    "r_outer": ["r_outer", "R2", "ro", "OUTER RADIUS"],
    "z_min": ["z_min", "Z1"],
    "z_max": ["z_max", "z2"],
    "radius": ["radius", "R"],
    "wire_radius": ["wire_radius", "Wire radius"],
    "z": ["z", "zc"],
    "pitch": ["pitch"],
    "turns": ["turns", "N", "nturns"],
    "current": ["current", "I"],
    "density": ["density"],
    "magnetization": ["magnetization", "Magnetisation"],
}
LENGTHS = list(TITLES)[1:9]

sizes = st.integers(1, 10**7).map(lambda n: Decimal(n).scaleb(-6))
offsets = st.integers(-(10**7), 10**7).map(lambda n: Decimal(n).scaleb(-6))
names = st.text(
    st.characters(categories=["L", "N", "P", "S"]) | st.just(" "), min_size=1, max_size=8
)
names = names.map(lambda text: f"c{text}".strip())


@st.composite
def parts(draw):
    r, width, height = (draw(sizes) for _ in range(3))
    z, strength, name = draw(offsets), draw(offsets), draw(names)
    kind = draw(st.sampled_from([Coil, Coil, Magnet, RoundWire]))
    if kind is Magnet:
        return Magnet(r * draw(st.booleans()), r + width, z, z + height, strength * 1000, name)
    if kind is RoundWire:
        turns = draw(st.integers(1, 50))
        return RoundWire(r + width, width, z, turns, 2 * width + height, strength, name)
    width, height = width * draw(st.booleans()), height * draw(st.booleans())
    density = draw(st.sampled_from(["uniform", "bitter"]))
    return Coil(r, r + width, z, z + height, draw(sizes), strength, density, name)


@st.composite
def records(draw):
    """A system, the same as rows under titles of any spelling, and the --length-unit to use."""
    system = tuple(draw(st.lists(parts(), min_size=1, max_size=4)))
    unit, power = draw(st.sampled_from([("m", 0), ("mm", 3), ("cm", 2), ("µm", 6)]))
    place = draw(st.sampled_from(["{} [{}]", "{} ({})", "{}_{}", "value", "option"]))
    titles = {field: draw(st.sampled_from(choices)) for field, choices in TITLES.items()}
    rows = []
    for part in system:
        row = {}
        for field in part.__match_args__:
            title, value = titles[field], getattr(part, field)
            value = value if isinstance(value, str) else Decimal(repr(value))
            if field in LENGTHS:
                value = value.scaleb(power)
                title = place.format(title, unit) if "{" in place else title
            row[title] = (value, unit if field in LENGTHS and place == "value" else "")
        rows.append(row)
    return system, rows, unit if place == "option" else None


def grid(rows, order, spell):
    titles = list(dict.fromkeys(title for row in rows for title in row))
    order.shuffle(titles)
    return [
        titles,
        *([spell(*row[title]) if title in row else "" for title in titles] for row in rows),
    ]


def spelling(form="{:f}", mark=".", minus="-", exponent="e"):
    def spell(value, unit):
        if isinstance(value, str):
            return value
        text = form.format(value)
        text += "0" * (len(text.partition(".")[2]) == 3 and "e" not in text)  # not like 1,234
        return (
            f"{text.replace('.', mark).replace('-', minus).replace('e', exponent)} {unit}".strip()
        )

    return spell


spellings = st.builds(
    spelling,
    st.sampled_from(["{:f}", "{:e}"]),
    st.sampled_from(".,"),
    st.sampled_from("-−"),
    st.sampled_from("eEDd"),
)


@many
@given(
    records(),
    st.randoms(use_true_random=True),
    spellings,
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([[], ["Coil table"], ["# comment"]]),
    st.sampled_from([[], ["Note: as built."]]),
)
def test_csv_reads_back(
    read, written, order, spell, separator, quoting, end, encoding, title, note
):
    system, rows, unit = written
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator=end)
    writer.writerows([title, *grid(rows, order, spell), note])
    assert read(stream.getvalue().encode(encoding), length_unit=unit)[0] == system


@many
@given(
    records(), st.randoms(use_true_random=True), spellings, st.sampled_from([str.ljust, str.rjust])
)
def test_aligned_text_reads_back(read, written, order, spell, justify):
    system, rows, unit = written
    cells = grid(
        rows,
        order,
        lambda value, unit: (
            spell(value, unit)
            if isinstance(value, Decimal)
            else '"{}"'.format(value.replace('"', '""'))
        ),
    )
    text = "\n".join("  ".join(justify(cell, 24) for cell in row) for row in cells)
    assert read(text, "system.txt", length_unit=unit)[0] == system


def stored(value, unit):
    return f"{value} {unit}" if unit else value if isinstance(value, str) else float(value)


@settings(many, max_examples=40)
@given(records(), st.randoms(use_true_random=True))
def test_xlsx_reads_back(read, written, order):
    system, rows, unit = written
    assert read(workbook(grid(rows, order, stored)), "system.xlsx", length_unit=unit)[0] == system


@many
@given(records())
def test_json_and_toml_read_back(read, written):
    system, rows, unit = written
    rows = [{title: stored(*cell) for title, cell in row.items()} for row in rows]
    assert read(json.dumps({"parts": rows}), "system.json", length_unit=unit)[0] == system
    pairs = (
        "".join(
            f'"{key}" = {json.dumps(value, ensure_ascii=False)}\n' for key, value in row.items()
        )
        for row in rows
    )
    text = "".join("[[part]]\n" + keys for keys in pairs)
    assert read(text, "system.toml", length_unit=unit)[0] == system


def parts_or_refusal(read, content, name):
    try:
        system, _ = read(content, name)
    except InputError as error:
        assert name in str(error)  # noqa: PT017
    else:
        assert system
        assert all(isinstance(part, Part) for part in system)


SEEDS = [text.encode() if isinstance(text, str) else text for text in (*SAME.values(), TOML)]
SEEDS.append(b'{"length_unit": "mm", "parts": [{"r": 1, "z": {"value": 2, "unit": "m"}}]}')
scraps = st.binary(max_size=3) | st.text(" \t\n,;\"'#[](){}=.-e1m", max_size=4).map(str.encode)


@st.composite
def damaged(draw, seeds):
    data = draw(st.sampled_from(seeds))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(scraps) + data[at + draw(st.integers(0, 12)) :]
    return data


@pytest.mark.parametrize("name", ["a.csv", "a.txt", "a.toml", "a.json", "a.xlsx"])
@many
@given(data=st.binary() | damaged(SEEDS))
def test_any_bytes_give_parts_or_an_input_error(read, name, data):
    parts_or_refusal(read, data, name)


@settings(many, max_examples=80)
@given(
    damaged([workbook()])
    | damaged([b'<c r="B2" t="n"><v>0.025</v></c>']).map(
        lambda cell: patched(workbook(), b'<c r="B2" t="n"><v>0.025</v></c>', cell)
    )
)
def test_a_damaged_workbook_gives_parts_or_an_input_error(read, data):
    parts_or_refusal(read, data, "a.xlsx")
