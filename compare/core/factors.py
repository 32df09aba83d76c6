"""Names for the constant factors by which formulas are usually wrong."""

import math
from math import pi

from coils import MU0

_FACTORS = {
    1e6: "microhenries for henries",
    1e3: "millihenries for henries, or millimetres for metres",
    1e9: "nanohenries for henries (the CGS centimetre)",
    1e-3: "a unit prefix, such as metres in a formula made for millimetres",
    1e-6: "a unit prefix of 10⁻⁶",
    1e-9: "a unit prefix of 10⁻⁹",
    1 / MU0: "a missing μ0",
    1e7: "a missing μ0/4π",
    MU0: "μ0 applied twice",
    100: "centimetres for metres",
    0.01: "metres in a formula made for centimetres",
    1 / 0.0254: "inches for metres",
    0.0254: "metres in a formula made for inches",
    1e6 * 0.0254: "metres in a formula made for inches and microhenries",
    1e4: "metres in a formula made for centimetres and microhenries",
    2: "an extra 2, such as a diameter for a radius",
    0.5: "a missing 2, such as the ½ of the energy",
    **{
        factor**sign: f"{'an extra' if sign > 0 else 'a missing'} {name}"
        for name, factor in {
            "π": pi,
            "4": 4,
            "2π": 2 * pi,
            "4π": 4 * pi,
            "10": 10,
            "8": 8,
            "3": 3,
            "π²": pi**2,
            "π/2": pi / 2,
            "√2": math.sqrt(2),
        }.items()
        for sign in (1, -1)
    },
}


def name_of_factor(factor: float, tolerance: float) -> str:
    """The usual cause of `factor`, known to a relative `tolerance`, or "" if there is none.

    >>> name_of_factor(-3.1416, 1e-4)
    'the wrong sign and an extra π'
    """
    names = ["the wrong sign"] if factor < 0 else []
    known = {1.0: "", **_FACTORS}
    nearest = min(known, key=lambda candidate: abs(math.log(abs(factor) / candidate)))
    if abs(math.log(abs(factor) / nearest)) <= tolerance and known[nearest]:
        names.append(known[nearest])
    return " and ".join(names)
