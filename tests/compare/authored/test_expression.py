import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytic
from coils import InputError
from compare.usercode import Expression

MAXWELL = {
    "handbook": "k = sqrt(4*a*b/((a+b)^2 + d^2)); mu0*sqrt(a*b)*((2/k - k)*K(k) - 2/k*E(k))",
    "mathematica": "m=4*a*b/((a+b)^2+d^2); M=mu0*Sqrt[a*b/m]*((2-m)*EllipticK[m]-2*EllipticE[m])",
    "printed": "m = 4·a·b/((a+b)² + d²); μ₀·√(a·b/m)·((2 − m)·ellipk(m) − 2·ellipe(m))",
    "matlab": "m = 4*a.*b./((a+b).^2+d.^2); mu0*sqrt(a.*b./m).*((2-m).*ellipticK(m)-2*ellipe(m));",
}


@pytest.mark.parametrize("text", MAXWELL.values(), ids=MAXWELL)
def test_maxwells_formula_in_four_notations(text):
    formula = pickle.loads(pickle.dumps(Expression(text)))
    assert formula.variables == ["a", "b", "d"]
    assert formula(1, 2, d=0.5) == pytest.approx(analytic.loop_mutual_inductance(1, 2, 0.5), 1e-13)
    assert "modulus" in formula.readings[0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("2*x^2+1", 19),
        ("2^x^2", 512),
        ("=pi*0+x", 3),
        ("ln(x) - log(x) + log10(100)", 2),
        ("ellippi(0, 1/x) - ellipk(1/x)", 0),
        ("arcsinh(x) + atan2(x, x)", math.asinh(3) + math.pi / 4),
        ("real(sqrt(2j*x^2))", 3),
        ("x, 2*x", (3, 6)),
    ],
)
def test_arithmetic(text, value):
    assert Expression(text)(3) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("9a + 10*l", r"product with \*"),
        ("a(b + 1)", r"a product is a\*"),
        ("k(1 + a)", r"a product is k\*"),
        ("(a+b)(a-b)", r"product with \*"),
        ("sqr(a)", "did you mean 'sqrt'"),
        ("sqrt(a, b)", "takes 1 argument"),
        ("a.real", "only numbers"),
        ("'text'", "only numbers"),
        ("a if b else c", "only numbers"),
        ("open(a)", "no function"),
        ("import os", "one expression"),
        ("a # b", "not arithmetic"),
        ("b = a; a = 2; a*b", "before it is defined"),
        ("9**9**9", "limit is 100"),
        ("a**1e6", "limit is 100"),
        ("a * (1e200**2)", "no value"),
        ("a/(1/0)", "no value"),
        pytest.param("1" * 400 + "*a", "no value", id="digits"),
        pytest.param("a+" * 3000 + "a", "limit is 4,000", id="long"),
        pytest.param("-" * 3000 + "a", "cannot read|nested", id="signs"),
        pytest.param("(" * 500 + "a" + ")" * 500, "cannot read", id="brackets"),
    ],
)
def test_what_is_not_bounded_arithmetic_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression(text)


def test_a_huge_power_overflows_at_once():
    with pytest.raises(OverflowError):
        Expression("n**n**n")(10_000)


@given(st.lists(st.sampled_from([*"ab12+-*/^(),.;=[]' ", "sqrt", "pi", "K", "1e9", "²"])))
def test_any_text_is_read_or_refused(pieces):
    try:
        formula = Expression("".join(pieces))
    except InputError:
        return
    assert all(name.isidentifier() for name in formula.variables)
