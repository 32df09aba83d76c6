"""Systems in TOML and JSON."""

import json

import pytest

from coils import MU0, Coil, InputError, Magnet, RoundWire
from coils.files.text import read_document

COIL = Coil(0.025, 0.05, 0, 0.1, 100, name="A")
FIELDS = {"r_inner": 0.025, "r_outer": 0.05, "z_min": 0, "z_max": 0.1, "turns": 100}
NAMED = {"name": "A"} | FIELDS
KEYS = "".join(f"{key} = {value}\n" for key, value in FIELDS.items())
TOML = '[[coil]]\nname = "A"\n' + KEYS
IN_MM = '[[coil]]\nname = "A"\nR1 = 25\nR2 = 50\nZ1 = 0\nZ2 = 100\nN = 100\n'


@pytest.mark.parametrize(
    "text",
    [
        *(TOML.replace("coil", key) for key in ("coil", "coils", "part", "parts", "system.coil")),
        "\ufeff" + TOML.replace("\n", "\r\n"),
        'format_version = 1\ntitle = "Test"\n' + TOML,
        "[coils.A]\n" + KEYS,
        "[A]\n" + KEYS,
        'name = "A"\n' + KEYS,
        'length_unit = "mm"\n' + IN_MM,
        '[units]\nlength = "mm"\ncurrent = "A"\n' + IN_MM,
        IN_MM + 'length_unit = "mm"',
        TOML.replace("0.025", '"25 mm"')
        .replace("0.05", '{value = 5, unit = "cm"}')
        .replace("0.1", '"1 dm"'),
        TOML.replace("turns", "[coil.winding_data]\nturns"),
    ],
)
@pytest.mark.parametrize("name", ["system.toml", "system"])
def test_toml(read, text, name):
    assert read(text, name) == ((COIL,), [])


@pytest.mark.parametrize(
    "document",
    [
        [NAMED],
        NAMED,
        {"format_version": 1, "parts": [NAMED | {"magnetization": None}]},
        {"A": FIELDS},
        {key: [value] for key, value in NAMED.items()},
        {key: {"0": value} for key, value in NAMED.items()},
        [list(NAMED), list(NAMED.values())],
        {"columns": list(NAMED), "data": [list(NAMED.values())]},
        [{key.upper(): str(value) for key, value in NAMED.items()}],
    ],
)
@pytest.mark.parametrize("name", ["system.json", "system.txt"])
def test_json(read, document, name):
    assert read(json.dumps(document), name) == ((COIL,), [])


def test_every_kind_of_part(read):
    parts, notices = read(
        TOML + "[[magnet]]\nr_outer = 1\nz = 3\nlength = 2\nremanence = 1.2\ntype = 'magnet'\n"
        "[[wire]]\nradius = 2\nwire_radius = 0.1\nz = 9\n[[loop]]\nradius = 5\nz = 1\n",
        "system.toml",
    )
    assert parts == (COIL, Magnet(0, 1, 2, 4, 1.2 / MU0), RoundWire(2, 0.1, 9), Coil.loop(5, 1))
    assert notices == []


def test_an_omitted_key_takes_its_default_but_null_is_a_blank(read, refusal):
    other = {"r": 1, "z": 0, "dr": 0, "dz": 1}
    assert read(json.dumps([NAMED, other]), "a.json")[0][1].turns == 1
    assert "part 2, key 'turns'" in refusal(json.dumps([NAMED, other | {"turns": None}]), "a.json")


def test_a_plain_number_beside_millimetres_is_si_with_a_notice(read):
    parts, notices = read(TOML.replace("0.025", '"25 mm"'), "system.toml")
    assert parts == (COIL,)
    assert "is read in m" in notices[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format_version = 2\n" + TOML, "version 2"),
        ("version = 7\n" + TOML, "upgrade"),
        ('format_version = "new"\n' + TOML, "whole number"),
        (TOML + "turns = 3", "not valid TOML"),
        (TOML + "N = 3", "both give turns"),
        (TOML + "current = 3 kA", "in quotes"),
        (TOML + "curent = 3", "did you mean 'current'"),
        (TOML + "current = true", "key 'current'"),
        (TOML + "current = [1, 2]", "a list"),
        (TOML + "current = 2024-05-01", "not a number"),
        (TOML + "current = nan", "finite"),
        (TOML + "current = 0x" + "f" * 9999, "too long"),
        (TOML.replace("z_max = 0.1\n", ""), "coil 1 ('A'): no z_max"),
        (TOML.replace("coil", "magnet").replace("turns = 100", ""), "magnetization"),
        (TOML + '[[coil]]\nname = "B"', "coil 2 ('B')"),
        (TOML + '[[magnet]]\nname = "B"', "'magnet'"),
        ("[coils.A]\n" + KEYS + "[coils.B]\nturns = 3", "coils.B"),
        ("current = 5\n" + TOML, "outside the parts"),
        ("[defaults]\ncurrent = 5\n" + TOML, "outside the parts"),
        ('lenght_unit = "mm"\n' + IN_MM, "did you mean 'length_unit'"),
        ('length_unit = "kg"\n' + IN_MM, "not a unit of length"),
        ('[units]\ncurrent = "kA"\n' + TOML, "with its values"),
        ('title = "For the mm-wave rig"\n' + IN_MM, "--length-unit"),
        ("# Mesh in mm\n" + IN_MM, "--length-unit"),
        (TOML.replace('"A"', '"\\u001b[2J"'), "control character"),
        ('title = "nothing"', "no parts"),
    ],
)
def test_bad_toml_is_refused(refusal, text, words):
    assert words in refusal(text, "system.toml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            json.dumps([NAMED]).replace("}", ', "turns": 5}'),
            "'turns' stands twice in the object named 'A'",
        ),
        (json.dumps([NAMED]).replace("}", ",}"), "line 1"),
        (json.dumps([NAMED]).replace("100", "NaN"), "finite"),
        (json.dumps([NAMED, 5]), "every item"),
        ("[]", "no parts"),
        ("3", "no parts"),
    ],
)
def test_bad_json_is_refused(refusal, text, words):
    assert words in refusal(text, "system.json")


def test_read_document_gives_plain_values(save):
    assert read_document(save('a = 1.5\nb = "[[[#"', "study.toml")) == {"a": 1.5, "b": "[[[#"}
    with pytest.raises(InputError, match="object with keys"):
        read_document(save("[1]", "study.json"))
