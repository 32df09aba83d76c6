import json

import pytest
import typer

from analytic import catalogue
from compare.atlas import __main__ as command
from compare.atlas.claims import accuracy_claim, claimed_ranges, rival_claim
from compare.atlas.figures import plate_figure
from compare.atlas.plates import AtlasDefinition, read_plates
from compare.atlas.survey import Plate
from compare.checking import search
from compare.sweeping.definition import define
from tests.compare.sweeping.support import Inline, run

DEFINITION = read_plates()
APPROXIMATE = [name for name, formula in catalogue.FORMULAS.items() if not formula.exact]


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(search, "SCREENED_POINTS", 256)


@pytest.mark.parametrize("name", APPROXIMATE)
def test_every_approximate_formula_is_on_a_plate_that_meets_its_claim(name):
    plates = [define(each)[0] for each in DEFINITION.plates.values() if name in each["methods"]]
    assert plates, f"add {name} to compare/atlas/plates.toml"
    for plate in plates:
        assert all(low <= high for low, high in claimed_ranges(catalogue.get(name), plate).values())


def test_readings_and_rivals_name_formulas_that_state_no_accuracy():
    for name in [*DEFINITION.readings, *DEFINITION.rivals]:
        assert catalogue.get(name).claimed_accuracy is None


@pytest.mark.parametrize(("accuracy", "ruling"), [(3e-6, "confirmed"), (2.49e-6, "refuted")])
def test_lundins_handbook_formula_is_as_good_as_he_says_and_no_better(accuracy, ruling):
    plate, _ = define(DEFINITION.plates["sheets"])
    claim = accuracy_claim(catalogue.get("lundin-handbook"), plate, accuracy)
    assert (claim.ruling, claim.is_bound) == (ruling, True)
    assert claim.error == pytest.approx(0.250e-5, abs=0.001e-5)  # as Lundin (1984) prints it


def test_of_two_rivals_only_one_is_the_more_precise(tmp_path):
    study = DEFINITION.plates["short-sheets"] | {"ranges": {"height": [0.01, 0.05, 0.2]}}
    plate = run(study, tmp_path)
    luo, babic = map(catalogue.get, study["methods"])
    assert rival_claim(babic, luo.name, plate).ruling == "refuted"
    assert rival_claim(luo, babic.name, plate).ruling == "confirmed"
    assert rival_claim(luo, luo.name, plate).ruling == "inconclusive"


def test_the_page_is_rebuilt(tmp_path, monkeypatch):
    disks = {"family": "disk", "methods": ["wheeler-spiral"]}
    disks["ranges"] = {"width": {"linear": [0.1, 2], "count": 5}}
    monkeypatch.setattr(command, "read_plates", lambda: AtlasDefinition({"disks": disks}))
    monkeypatch.setattr(command, "LocalWorkers", lambda count: Inline())
    with pytest.raises(typer.Exit) as stop:
        command.main(tmp_path)
    assert stop.value.exit_code == 0
    assert "](disks.png)" in (tmp_path / "report.md").read_text()
    assert (tmp_path / "disks.png").read_bytes().startswith(b"\x89PNG")
    (claim,) = json.loads((tmp_path / "atlas.json").read_text())["claims"]
    assert (claim["ruling"], claim["shape"]) == ("refuted", {"width": 2})
    assert 1.8 < claim["holds"]["width"][1] < 2
    page = (tmp_path / "report.md").read_text()
    assert "refuted as commonly quoted (we have not read the paper)" in page
    assert "1 refuted as commonly quoted" in page


def test_a_map_shows_the_claim_apart_from_our_measurement(tmp_path):
    ranges = {"width": [0.3, 0.6, 0.9], "height": [0.3, 0.7, 1.0]}
    study = {"family": "thick", "methods": ["wheeler-multilayer"], "ranges": ranges, "tol": 0.1}
    result = run(study, tmp_path)
    claim = accuracy_claim(catalogue.get("wheeler-multilayer"), result.study, 0.01)
    (panel,) = plate_figure(Plate("thick", result, {}, (claim,))).panels
    marks = {mark.label: (min(mark.x), max(mark.x)) for mark in panel.marks}
    assert marks["0.01 claimed, as commonly quoted"] == (0.54, 0.66)
    assert marks["our measurement: within 0.1"] == (0.3, 0.9)
