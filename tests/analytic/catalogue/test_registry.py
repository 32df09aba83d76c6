import pickle
import re
from typing import get_args

import pytest

from analytic.catalogue import FORMULAS, get, registry
from analytic.catalogue.devices import DEVICES
from coils import Coil, InputError
from coils.parts import Kind


def test_no_entry_hides_another():
    assert len(FORMULAS) == sum(len(module.FORMULAS) for module in registry._MODULES)


@pytest.mark.parametrize("name", [*FORMULAS, "filaments-force-3x2"])
def test_every_entry_is_complete_and_can_go_to_a_worker(name):
    formula = get(name)
    assert re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name)
    assert all((formula.source, formula.equation, formula.quantity))
    assert bool(formula.applies_to) != (formula.device in DEVICES)
    assert set(formula.applies_to) <= set(get_args(Kind))
    assert formula.exact or formula.claim
    assert all(low <= high for low, high in formula.claimed_range.values())
    assert pickle.loads(pickle.dumps(formula)).name == name


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'wheeler-spiral'"):
        get("weeler-spiral")


def test_a_part_of_another_kind_is_refused():
    with pytest.raises(InputError, match="kind bitter; its kinds are: thick"):
        get("babic-thick")(coil=Coil(1, 2, 0, 1, density="bitter"))
