"""Abaqus/CAE numbers the nodes of each part, and of the assembly, from 1."""

import pytest

from coils import InputError
from meshes.formats import abaqus


def part(name, z):
    nodes = f"1, 0., {z}\n2, 1., {z}\n3, 1., {z + 1}\n4, 0., {z + 1}"
    cells = "*Element, type=CAX3\n1, 1, 2, 3\n2, 1, 3, 4"
    return f"*Part, name={name}\n*Node\n{nodes}\n{cells}\n*End Part\n"


def assembly(*parts, extra=""):
    instances = (f"*Instance, name=I{k}, part={p}\n*End Instance\n" for k, p in enumerate(parts))
    return f"*Assembly\n{''.join(instances)}*Node\n1, 9., 9., 0.\n{extra}*End Assembly\n"


def test_only_the_instances_are_meshed_and_sets_follow_them():
    sets = "*Elset, elset=coil, instance=I1\n2,\n"
    text = part("A", 0) + part("spare", 5) + part("B", 1) + assembly("A", "B", extra=sets)
    contents = abaqus.read(text.encode())
    assert contents.points[:, 1].tolist() == [0, 0, 1, 1, 1, 1, 2, 2]
    ((name, block, rows),) = contents.cell_groups
    assert (name, contents.blocks[block].nodes[rows].tolist()) == ("coil", [[4, 6, 7]])


def test_two_instances_in_one_place_are_refused():
    with pytest.raises(InputError, match="lie on each other"):
        abaqus.read((part("A", 0) + assembly("A", "A")).encode())
