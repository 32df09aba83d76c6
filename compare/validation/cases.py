"""The systems of the built-in suite: each kind of part, the papers' coils, machines, devices."""

from collections.abc import Sequence
from importlib import resources

from coils import Coil, Magnet, Part, RoundWire, load
from compare.validation.case import SuiteCase
from compare.validation.devices import with_eddy_currents, with_iron


def suite() -> list[SuiteCase]:
    return [*kinds_of_part(), *_papers(), *_machines(), *with_iron(), *with_eddy_currents()]


def kinds_of_part() -> list[SuiteCase]:
    return [
        SuiteCase("thick coil", [Coil(0.1, 0.25, 0, 0.2, 500)]),
        SuiteCase("Bitter coil", [Coil(0.05, 0.3, 0, 0.15, 120, density="bitter")]),
        SuiteCase("current sheet", [Coil.solenoid(0.04, 0, 0.1, 200)]),
        SuiteCase("disk", [Coil.disk(0.02, 0.08, turns=30)]),
        SuiteCase("Bitter disk", [Coil.disk(0.3, 0.9, turns=10, density="bitter")]),
        SuiteCase("full cylinder", [Coil(0, 0.03, 0, 0.05, 1000)]),
        SuiteCase(
            "loop and coil",
            [Coil.loop(0.12, 0.15, name="loop"), Coil(0.1, 0.2, 0, 0.1, 100, name="coil")],
            of=("loop", "coil"),
        ),
        SuiteCase(
            "two magnets",
            [
                Magnet(0, 0.005, 0.012, 0.02, -1e6, name="rod"),
                Magnet(0.004, 0.012, 0, 0.006, 1e6, name="ring"),
            ],
            quantity="axial_force",
        ),
        SuiteCase(
            "overlapping coils",
            [Coil(1, 2, 0, 1, name="A"), Coil(1.5, 2.5, 0.5, 2, density="bitter", name="B")],
            of=("A", "B"),
        ),
        SuiteCase("conical coil", [Coil.polygon([(1, 0), (2, 0), (1.5, 1), (1.2, 1)], 10)]),
        SuiteCase("round wire", [RoundWire(0.05, 0.004, turns=3, pitch=0.01)]),
    ]


def _papers() -> list[SuiteCase]:
    cylinders = [
        Coil.solenoid(radius, -0.1, 0.1, 100, 5, name=f"C{number}")
        for number, radius in enumerate((0.10, 0.15, 0.20), 1)
    ]
    return [
        SuiteCase(
            "Babic, Akyel 2020",
            [Coil(1, 2, 0, 2, 100, density="bitter")],
            printed="17.815333e-3",
            source="Example 1",
        ),
        SuiteCase(
            "its addendum",
            [Coil(1, 3, 0, 2)],
            printed="2.533006546891938e-6",
            source="Appendix B",
        ),
        SuiteCase(
            "Babic 2021",
            [Coil.disk(1, 2, turns=1000, name="inner"), Coil.disk(3, 4, turns=1000, name="outer")],
            of=("inner", "outer"),
            printed="1.459023375744836092948731",
            source="Example 2",
        ),
        SuiteCase(
            "Lundin 1984",
            [Coil.solenoid(0.15, 0, 0.4, 400)],
            printed="26.568401e-3",
            source="equation (1.12)",
        ),
        SuiteCase(
            "Andreev 2024",
            [Coil.solenoid(0.05, 0, 0.5, 500, 5)],
            quantity="energy",
            printed="0.057",
            source="section 2",
        ),
        SuiteCase(
            "Andreev's cylinders",
            cylinders,
            of=("C1", "C2"),
            printed="1.058e-3",
            source="section 4.2",
        ),
    ]


def _machines() -> list[SuiteCase]:
    return [
        SuiteCase("LDX", _packaged("ldx.csv"), quantity="axial_force", of=("L",)),
        SuiteCase("ITER", _packaged("iter.csv"), quantity="energy"),
    ]


def _packaged(name: str) -> Sequence[Part]:
    with resources.as_file(resources.files("compare.validation") / "data" / name) as path:
        return load(path)
