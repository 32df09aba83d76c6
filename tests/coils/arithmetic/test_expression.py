import math
import pickle

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytic
from coils import InputError
from coils.arithmetic import Expression, Operand
from coils.arithmetic.expression import TooManyTermsError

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
    assert "modulus" in formula.readings[-1]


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
        ("import os", "only numbers"),
        ("a; b", "one expression"),
        ("np.load(a)", "no function"),
        ("np.newaxis*a", "no constant"),
        ("2i*a", "product with"),
        ("=0,5*a", "decimals with a point"),
        ("Sum[a^n, {n, 1, Infinity}]", "must end"),
        ("sum(a^n, n, 1, 1e9)", "at most 100,000"),
        ("sum(a^n, n, 1, 2, 0)", "no value"),
        ("sum(a)", "index and limits"),
        ("SUM(a, b, c, d)", "do not depend"),
        ("n = 1:3; a*n", "only within sum"),
        ("sum((1:3).*(2:4))", "only one range"),
        ("a # b", "not arithmetic"),
        ("b = a; a = 2; a*b", "before it is defined"),
        ("9**9**9", "limit is 100"),
        ("a**1e6", "limit is 100"),
        ("a * (1e200**2)", "no value"),
        ("a/(1/0)", "no value"),
        pytest.param("1" * 400 + "*a", "no value", id="digits"),
        pytest.param("a+" * 3000 + "a", "limit is 4,000", id="long"),
        pytest.param("a+" * 1000 + "a", "nested", id="terms"),
        pytest.param("(" * 500 + "a" + ")" * 500, "cannot read", id="brackets"),
    ],
)
def test_what_is_not_bounded_arithmetic_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression(text)


def test_a_huge_power_overflows_at_once():
    with pytest.raises(OverflowError):
        Expression("n**n**n")(10_000)


PIECES = [*"ab12+-*/^(),.;:=[]{}' √²\n", "sqrt", "pi", "K", "1e9", "sum(", "Sum[", "np.", " for "]


@given(st.lists(st.sampled_from(PIECES)))
def test_any_text_is_read_or_refused(pieces):
    try:
        formula = Expression("".join(pieces))
    except InputError:
        return
    assert all(name.isidentifier() for name in formula.variables)


def exact(name, *arguments):
    return float(getattr(mpmath, name)(*arguments))


IN_EACH_LANGUAGE = {
    "2.^x + 2.*x + 6./x + 1.5.*x.^2": 29.5,
    "r2 = x; r2.^2./r2.*2": 6,
    "2.^x.^2": 64,
    "2.^-x.^2": 1 / 64,
    "-x.^2": -9,
    "imag(sqrt(-x.^2)) + real(1i*1i)": 2,
    "y = x.^2 % a square\nz = y + ...\n 1\nz.*2": 20,
    "n = 1:2:5; t = x.^n; sum(t./n)": 3 + 9 + 243 / 5,
    "sum(x./(1:3))": 5.5,
    "symsum(x^n, n, 0, 2)": 13,
    "besselj(1, x.^1) + besselk(0, x)": exact("besselj", 1, 3) + exact("besselk", 0, 3),
    "ellipticE(1, 1/x) + ellipticF(1, 1/x)": exact("ellipe", 1, 1 / 3) + exact("ellipf", 1, 1 / 3),
    "ellipticPi(0.2, x + 2, 0.5)": exact("ellippi", 0.2, 5, 0.5),
    "=-x^2": 9,
    "=0-x^2": -9,
    "=2^x^2": 64,
    "PI()*POWER(x, 2)": 9 * math.pi,
    "=ATAN2(x, 1)": math.atan(1 / 3),
    "=LOG(100) + LOG(9, x) + LN(EXP(1))": 5,
    "=POWER(x;0,5)*SQRT(x)": 3,
    "=SUM(x, x, 1, 2) + SUMSQ(x, 1)": 19,
    "BESSELJ(x, 1)": exact("besselj", 1, 3),
    "np.sqrt(x**2) + math.log(9, x) + numpy.log(np.e) - np.pi": 6 - math.pi,
    "np.arctan2(x, 1) + math.atan2(x, 1)": 2 * math.atan(3),
    "-np.power(x, 2)**2 + 2.**x": -73,
    "scipy.special.jv(1, x) - special.j1(x) + sp.special.iv(2, x)": exact("besseli", 2, 3),
    "scipy.special.struve(1, x)": exact("struveh", 1, 3),
    "sum(x**n for n in range(3))": 13,
    "sum([x*n for n in range(1, 6, 2)])": 27,
    "np.sum(x/np.arange(1, 4))": 5.5,
    "2 x Sqrt[x^2] (x - 1)/4 x": 27,
    "ArcTan[x, 1] + Log[x, 9] + Log[E^2]": math.atan(1 / 3) + 4,
    "-Abs[x]^2 + 2^x^2 + 1.5*^2": 653,
    "\\[Alpha] = x; Sqrt[\\[Alpha]^2] \\[Pi]": 3 * math.pi,
    "BesselY[1, x] StruveL[0, x]": exact("bessely", 1, 3) * exact("struvel", 0, 3),
    "Sum[x m n, {m, 2}, {n, 1, m}]": 21,
    "√2*√x*√(x + 3)": 6,
    "√x² - x⁻¹": 3 - 1 / 3,
    "J1(x)*H0(x)": exact("besselj", 1, 3) * exact("struveh", 0, 3),
    "sum(n, n, 1, x) + sum(n, n = 1..x) + 1.0d1": 22,
}


@pytest.mark.parametrize(("text", "value"), IN_EACH_LANGUAGE.items())
def test_a_formula_means_what_its_language_says(text, value):
    formula = pickle.loads(pickle.dumps(Expression(text)))
    assert formula(x=3) == pytest.approx(value, 1e-12)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-x^2", [9]),
        ("2^x^2", [64]),
        ("atan2(x, 1)", [math.atan(1 / 3)]),
        ("log(x)", [math.log10(3)]),
        ("log(9, x)", [0.5]),
        ("besselj(1, x)", [exact("besselj", 3, 1)]),
        ("m = 1/x; K(m)", [exact("ellipk", 1 / 3)]),
        ("EllipticE(1/x)", [exact("ellipe", 1 / 9)]),
        ("-x^2*log(x)", [9 * math.log(3), -9 * math.log10(3), 9 * math.log10(3)]),
        ("sum(log(n), n, 1, x)", [math.log10(6)]),
        *((text, []) for text in ("=-x^2", "-x**2", "-x²", "np.log(x)", "ellipk(1/x)", "ln(x)")),
    ],
)
def test_what_else_it_could_mean_where_no_language_shows(text, values):
    others = [other(3) for _, other in Expression(text).alternatives()]
    assert others == pytest.approx(values)


def test_nested_sums_share_one_limit():
    formula = Expression("sum(sum(i*j, j, 1, n), i, 1, n)")
    assert formula.variables == ["n"]
    assert formula(4) == 100
    with pytest.raises(TooManyTermsError):
        formula(1e4)


def test_operands_pass_through_sums():
    class Count(Operand):
        def __init__(self, leaves):
            self.leaves = leaves

        @classmethod
        def apply(cls, function, operands):
            return cls(sum(getattr(each, "leaves", 0) for each in operands))

    assert Expression("sum(n*sqrt(x), n, 1, 5)")(Count(1)).leaves == 5


ARITHMETIC = st.recursive(
    st.sampled_from(["x", "2", "0.5"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**", "*-", "**-"]), inner).map(
            "".join
        ),
        inner.map("({})".format),
        inner.map("-{}".format),
    ),
    max_leaves=6,
)


@given(ARITHMETIC)
def test_operators_bind_as_in_python(text):
    try:
        expected = eval(text.replace("2", "2.0"), {"x": 1.5})
        found = Expression(f"0*x + ({text})")(1.5)
    except (ArithmeticError, ValueError):
        return
    assert found == pytest.approx(expected, 1e-12)
