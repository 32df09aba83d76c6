"""Read a part's material from its row."""

from typing import TYPE_CHECKING

from coils.constants import MU0
from coils.files.system_tables.draft import Draft
from coils.files.system_tables.trade import GRADE, remanence_range
from coils.files.text.problems import quote
from coils.files.text.quantities import to_float
from coils.physics import Material

if TYPE_CHECKING:
    from coils.bh_curve import BHCurve

STRENGTHS = ("magnetization", "remanence", "coercivity")
PERMEABILITIES = ("permeability", "absolute_permeability")
LOSSES = ("loss_tangent", "loss_permeability")
CONDUCTIVITIES = ("conductivity", "resistivity")
# In A/m. Soft iron has a coercivity too, far below this, and alnico some five times as much.
_WEAKEST_MAGNET = 10**4


def permeability(draft: Draft) -> "float | BHCurve":
    """Relative. A spreadsheet may have a zero where none applies."""
    if _one_of(draft, PERMEABILITIES) == "absolute_permeability":
        relative = draft.value("absolute_permeability") / MU0
        # μ0 itself, to the few digits that people type.
        return 1.0 if abs(relative - 1) < 5e-4 else relative
    return draft.entries.curve or draft.value("permeability") or 1.0


def conductivity(draft: Draft) -> float:
    if _one_of(draft, CONDUCTIVITIES) != "resistivity":
        return draft.value("conductivity")
    if draft.numbers["resistivity"] <= 0:
        draft.refuse(draft.entries.columns["resistivity"], "must be positive, or blank")
    return to_float(1 / draft.numbers["resistivity"])


def loss_tangent(draft: Draft) -> float:
    """μ″/μ′, with μ = μ′ − jμ″."""
    given = [name for name in LOSSES if draft.numbers.get(name)]
    if not given:
        return 0.0
    if draft.entries.curve:
        draft.stop_at_a_frequency(given[0], "a loss beside a B-H curve is not modelled")
        return 0.0
    if any(draft.numbers[name] < 0 for name in given):
        draft.refuse(
            draft.entries.columns[given[0]], "a loss must not be negative; write μ as μ′ − jμ″"
        )
    if given == ["loss_tangent"]:
        return draft.value("loss_tangent")
    if not draft.numbers.get("permeability"):
        draft.lack(PERMEABILITIES, "μ″ needs the relative permeability μ′ beside it")
    if len(given) > 1:
        draft.contradict(LOSSES, "keep one")
    return to_float(draft.numbers["loss_permeability"] / draft.numbers["permeability"])


def has_grade(draft: Draft) -> bool:
    return bool(GRADE.fullmatch(draft.entries.texts.get("grade", "")))


def magnetization(draft: Draft) -> float:
    """In A/m."""
    if "coercivity" in draft.numbers:
        if "permeability" not in draft.given:
            draft.lack(PERMEABILITIES, "a coercivity needs the recoil permeability")
        if abs(draft.value("coercivity")) < _WEAKEST_MAGNET:
            draft.refuse(
                draft.entries.columns["coercivity"],
                "too weak for a magnet; give its unit. The hysteresis of soft iron is not modelled",
            )
        draft.note("coercivity", "read as the H at which B vanishes, and not the intrinsic one")
        return Material(permeability(draft)).magnetization(draft.value("coercivity"))
    if given := _one_of(draft, STRENGTHS):
        return draft.value(given) / (MU0 if given == "remanence" else 1)
    if not (grade := draft.entries.texts.get("grade")):
        draft.lack(STRENGTHS, "a magnet needs its magnetization, or its remanence in tesla")
    least, most = map(float, remanence_range(grade))
    recoil = ". Without a 'permeability', its recoil permeability is taken as 1, not about 1.05"
    draft.note(
        "grade",
        f"the grade {quote(grade)} is taken as a remanence of {most:g} T; makers give "
        f"{least:g} to {most:g} T" + ("" if draft.given & {*PERMEABILITIES} else recoil),
    )
    return most / MU0


def _one_of(draft: Draft, names: tuple[str, ...]) -> str | None:
    given = [name for name in names if name in draft.given]
    if len(given) > 1:
        draft.refuse(draft.entries.columns[given[1]], f"the {given[0]} is given too; keep one")
    return given[0] if given else None
