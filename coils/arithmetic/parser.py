"""Parse a formula in any of the languages into one syntax tree, which means the same in all."""

import ast
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import reduce
from keyword import iskeyword
from typing import NamedTuple, NoReturn

from coils.arithmetic.functions import FUNCTIONS
from coils.arithmetic.languages import (
    EXCEL,
    LETTERS,
    MATHEMATICA,
    MATLAB,
    MODULES,
    PLAIN,
    Language,
    Variant,
)
from coils.files.text.problems import quote, suggest

Node = ast.expr
Statement = tuple[str, Node]  # the name is empty for a plain expression

_SIGNS = str.maketrans("−–×·⋅÷₀₁₂₃₄₅₆₇₈₉", "--***/0123456789", "$")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<number>(?:\d+(?:_\d+)*(?:\.(?!\.(?!\.))\d*)?|\.\d+)(?:(?:[eEdD]|\*\^)[-+]?\d+)?
        (?:[jJi](?!\w))?)
    | (?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    | (?P<name>(?:{MODULES})?[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*)
    | (?P<sign>\*\*|\.[*/^]|\.\.|:=|\S))""",
    re.VERBOSE,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_OPERATORS = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "/": ast.Div, "^": ast.Pow}
_ONLY_ARITHMETIC = "it may hold only numbers, names, + - * / ^ and functions like sin(x)"
_MOST_NODES = 4000

# Other names of functions in `FUNCTIONS`, and short forms that have an order in their name.
_SYNONYMS = {
    **{"fabs": "abs", "absolute": "abs", "re": "real", "im": "imag", "lg": "log10"},
    **{"minimum": "min", "maximum": "max", "arctan2": "atan2", "ceiling": "ceil"},
    **{"jn": "jv", "yn": "yv", "kn": "kv", "struveh": "struve", "struvel": "modstruve"},
    **{"carlsonrf": "elliprf", "carlsonrd": "elliprd", "carlsonrj": "elliprj"},
    **{"ellipf": "ellipkinc", "fact": "factorial"},
    **{"imsqrt": "sqrt", "imabs": "abs", "imreal": "real", "imaginary": "imag"},
}
_OF_ONE_ORDER = re.compile(r"(?:bessel_?)?([jyik])([01])|(?:struve_?)?(h)([01])")
_INCOMPLETE = {"ellipe": "ellipeinc", "ellippi": "ellippiinc"}
_ELLIPTIC = {"k": "ellipk", "e": "ellipe", "f": "ellipkinc", "pi": "ellippi"}
_SUMS = ("sum", "symsum", "fsum", "nsum", "add")


class Token(NamedTuple):
    kind: str
    text: str
    start: int


class Parser:
    """Recursive descent, from the loosest operator to the tightest.

    In the tree every function has its name in `FUNCTIONS` and the usual order of arguments, and
    a sum is `sum(term, index, first, last, step)`.
    """

    def __init__(
        self,
        text: str,
        language: Language,
        variants: frozenset[Variant],
        refuse: Callable[[str], NoReturn],
    ) -> None:
        self._language, self._variants, self._refuse = language, variants, refuse
        self.open: list[Variant] = []  # those that would change it, and that it does not rule out
        self._text = self._plain(text)
        self._tokens, self._at = [*self._scan(), Token("end", "", len(self._text))], 0
        self._vectors: dict[str, Node] = {}  # as defined by n = 1:10, and from such
        self._indices = 0

    def statements(self) -> list[Statement]:
        found = []
        while self._next.kind != "end":
            name = ""
            if self._next.kind == "name" and self._tokens[self._at + 1].text in ("=", ":="):
                name, self._at = self._next.text, self._at + 2
            parts = self._list()
            if not self._take(";") and self._next.kind != "end":
                self._stuck()
            value = parts[0] if len(parts) == 1 else ast.Tuple(parts)
            if name and _ranges(value) and name not in self._vectors:
                if sum(1 for _ in ast.walk(value)) > _MOST_NODES:
                    self._refuse(f"the definition of {name} is too long")
                self._vectors[name] = value
            else:
                found.append((name, value))
        if any(_ranges(value) for _, value in found):
            self._refuse("a range such as 1:10 may stand only within sum(…)")
        return found

    def _plain(self, text: str) -> str:
        text = re.sub(r"\\\[(\w+)\]", lambda m: LETTERS.get(m[1], m[1]), text.translate(_SIGNS))
        if self._language is EXCEL and re.search(r"\([^()]*;|;[^()]*\)", text):
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)  # where ; separates, the comma is decimal
        return text.removeprefix("=")

    def _scan(self) -> Iterator[Token]:
        for found in _TOKEN.finditer(self._text):
            kind = str(found.lastgroup)
            text = unicodedata.normalize("NFKC", found[kind]) if kind == "name" else found[kind]
            is_elementwise = text in (".*", "./", ".^")
            yield Token(kind, text[-1] if is_elementwise else text, found.start(kind))

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, *texts: str) -> str:
        text = self._next.text if self._next.text in texts else ""
        self._at += bool(text)
        return text

    def _expect(self, *texts: str) -> str:
        return self._take(*texts) or self._stuck()

    def _stuck(self) -> NoReturn:
        token = self._next
        if iskeyword(token.text) or token.text in tuple(".'\"<>&|!@%"):
            self._refuse(_ONLY_ARITHMETIC)
        if token.text == "#":
            self._refuse("'#' is not arithmetic")
        near = self._text[max(0, token.start - 3) :][:16]
        self._refuse(
            f"cannot read it near {quote(near)}; close every bracket, and write every product "
            "with *, as in 9*a"
        )

    def _follows(self, variant: Variant, is_open: bool = True) -> bool:
        """Whether to read it by `variant`. If the text leaves that open, it is noted."""
        if is_open and self._language is PLAIN and variant not in self.open:
            self.open.append(variant)
        return variant in self._variants

    def _list(self, *separators: str) -> list[Node]:
        items = [self._range()]
        while self._take(",", *separators):
            items.append(self._range())
        return items

    def _range(self) -> Node:
        """MATLAB's first:last and first:step:last."""
        ends = [self._terms()]
        while len(ends) < 3 and self._take(":"):
            ends.append(self._terms())
        if len(ends) == 1:
            return ends[0]
        return _call(":", ends[0], ends[-1], ends[1] if len(ends) == 3 else _ONE)

    def _terms(self) -> Node:
        node = self._factors()
        while sign := self._take("+", "-"):
            node = _binary(node, sign, self._factors())
        return node

    def _factors(self) -> Node:
        node = self._signed()
        while sign := self._take("*", "/") or self._space():
            node = _binary(node, sign, self._signed())
        return node

    def _space(self) -> str:
        begins_a_factor = self._next.kind in ("number", "name") or self._next.text in ("(", "√")
        return "*" if self._language is MATHEMATICA and begins_a_factor else ""

    def _signed(self) -> Node:
        is_signed, is_negative = self._next.text in ("+", "-"), self._signs()
        base = self._atom()
        if is_negative and self._next.text == "^" and self._follows(Variant.SIGN_FIRST):
            return self._powers(_negative(base))
        node = self._powers(base)
        if is_signed and not is_negative:
            return ast.UnaryOp(ast.UAdd(), node)
        return _negative(node) if is_negative else node

    def _signs(self) -> bool:
        is_negative = False
        while sign := self._take("+", "-"):
            is_negative ^= sign == "-"
        return is_negative

    def _powers(self, node: Node) -> Node:
        while sign := self._take("^", "**"):
            is_negative, exponent = self._signs(), self._atom()
            is_chain = sign == self._next.text == "^"
            if not (is_chain and self._follows(Variant.POWERS_FROM_THE_LEFT)):
                exponent = self._powers(exponent)
            node = _binary(node, "^", _negative(exponent) if is_negative else exponent)
        return node

    def _atom(self) -> Node:
        token = self._next
        if self._take("√"):
            return _call("sqrt", self._atom())
        if token.kind not in ("number", "name") and token.text not in _CLOSING:
            self._stuck()
        self._at += 1
        if token.kind == "number":
            node = self._number(token)
        elif token.kind == "name":
            node = self._named(token)
        else:
            items = self._list()
            self._expect(_CLOSING[token.text])
            node = items[0] if len(items) == 1 else ast.Tuple(items)
        if (raised := self._next).kind == "raised":
            self._at += 1
            node = _binary(node, "^", ast.Constant(float(raised.text.translate(_RAISED))))
        return node

    def _number(self, token: Token) -> Node:
        text = re.sub(r"[dD]|\*\^", "e", token.text)
        if text[-1] == "i" and self._language is not MATLAB:  # 2i may be twice a current
            self._at -= 1
            self._stuck()
        if text[-1] in "ijJ":
            return ast.Constant(complex(0, float(text[:-1])))
        return ast.Constant(int(text) if text.isdigit() and len(text) < 400 else float(text))

    def _named(self, token: Token) -> Node:
        module, _, name = token.text.rpartition(".")
        if iskeyword(name) or not name.isidentifier():
            self._refuse(f"{quote(name)} cannot be a name; {_ONLY_ARITHMETIC}")
        opening, is_adjacent = self._next.text, self._next.start == token.start + len(token.text)
        is_call = opening in _CLOSING
        if self._language is MATHEMATICA and opening == "(":
            is_call = is_adjacent and name.lower() in FUNCTIONS and name not in ("k", "e")
        if is_call:
            self._at += 1
            node = self._sum(name) if name.lower() in _SUMS else self._function(name, module)
            self._expect(_CLOSING[opening])
            return node
        if (name == "e" and module) or (name == "E" and self._language is MATHEMATICA):
            return _call("exp", _ONE)
        if module and name not in ("pi", "mu_0", "inf"):
            self._refuse(f"{token.text} is no constant that a formula may use")
        return self._vectors.get(name) or ast.Name(name)

    def _arguments(self) -> list[Node]:
        if self._next.text in _CLOSING.values():
            return []
        return self._list(*[";"] * (self._language is EXCEL))

    def _function(self, written: str, module: str) -> Node:
        arguments = self._arguments()
        name, count = written.lower(), len(arguments)
        if module == "cmath" and count == 1:
            arguments = [_binary(arguments[0], "+", ast.Constant(0j))]
        if (node := self._shorthand(name, arguments)) is not None:
            return node
        name, arguments = self._usual_form(name, arguments)
        name = _SYNONYMS.get(name, name)
        # A lone k( or e( is likelier a product than an elliptic integral.
        if name not in FUNCTIONS or written in ("k", "e"):
            hint = len(written) > 2 and suggest(written, FUNCTIONS)
            self._refuse(
                f"no function is called {written}{hint or f'; a product is {written}*(…)'}"
            )
        if name in ("min", "max", "hypot") and count > 2:
            return reduce(lambda a, b: _call(name, a, b), arguments)
        if len(arguments) != FUNCTIONS[name][1]:
            arity = FUNCTIONS[name][1] + count - len(arguments)
            self._refuse(f"{written} takes {arity} argument{'s' * (arity > 1)}, not {count}")
        return _call(name.upper() if name in ("k", "e") else name, *arguments)

    def _shorthand(self, name: str, arguments: list[Node]) -> Node | None:
        """A function that stands for plain arithmetic."""
        match name, arguments:
            case "pi", []:
                return ast.Name("pi")
            case "power" | "pow", [base, exponent]:
                return _binary(base, "^", exponent)
            case "square", [x]:
                return _binary(x, "^", _TWO)
            case "sqrtpi", [x]:
                return _call("sqrt", _binary(x, "*", ast.Name("pi")))
            case "sumsq", [_, *_]:
                return _total([_binary(x, "^", _TWO) for x in arguments])
            case "complex", [x, y]:
                return _binary(x, "+", _binary(ast.Constant(1j), "*", y))
            case "sec" | "csc" | "cot" | "sech" | "csch", [x]:
                inverse = {"sec": "cos", "csc": "sin", "cot": "tan"}[name[:3]] + name[3:]
                return _binary(_ONE, "/", _call(inverse, x))
            case "log", [x, base]:
                x, base = (base, x) if self._follows(Variant.BASE_FIRST) else (x, base)
                return _binary(_call("ln", x), "/", _call("ln", base))
            case "range" | "arange", [_] | [_, _] | [_, _, _]:
                first, end, step = [*[_ZERO] * (len(arguments) == 1), *arguments, _ONE][:3]
                # The end is left out, whatever the step.
                steps = _call("ceil", _binary(_binary(end, "-", first), "/", step))
                last = _binary(first, "+", _binary(_binary(steps, "-", _ONE), "*", step))
                return _call(":", first, last, step)
        return None

    def _usual_form(self, name: str, arguments: list[Node]) -> tuple[str, list[Node]]:
        """The name and the arguments in SciPy's terms."""
        count = len(arguments)
        if name == "log" and count == 1 and self._follows(Variant.DECIMAL_LOG):
            return "log10", arguments
        if name in ("atan2", "atan", "arctan") and count == 2:
            return "atan2", arguments[:: -1 if self._follows(Variant.X_BEFORE_Y) else 1]
        if found := re.fullmatch("bessel_?([jyik])", name):
            return found[1] + "v", arguments[:: -1 if self._follows(Variant.ORDER_LAST) else 1]
        if found := _OF_ONE_ORDER.fullmatch(name):
            order = ast.Constant(int(found[2] or found[4]))
            return found[1] + "v" if found[1] else "struve", [order, *arguments]
        if name in ("k", "e") and count == 1 and self._follows(Variant.K_OF_THE_PARAMETER):
            return "ellip" + name, arguments
        if found := re.fullmatch("elliptic_?(k|e|f|pi)", name):
            name = _ELLIPTIC[found[1]]
            # Maple's incomplete integrals differ in more than that.
            is_complete = count == {"k": 1, "e": 1, "pi": 2}.get(found[1])
            if is_complete and self._follows(Variant.ELLIPTIC_OF_THE_MODULUS):
                arguments = [*arguments[:-1], _binary(arguments[-1], "^", _TWO)]
        if name in _INCOMPLETE and count == FUNCTIONS[name][1] + 1:
            return _INCOMPLETE[name], arguments
        return name, arguments

    def _sum(self, written: str) -> Node:
        if self._language is EXCEL:
            return _total(self._arguments() or self._stuck())
        start = self._at
        is_listed = self._take("[") and self._is_comprehension()
        self._at = start + bool(is_listed)
        term = self._range()
        limits: list[Node] = []
        if self._take("for"):  # Python
            index = self._atom()
            self._expect("in")
            span = self._atom()
            limits = [index, *span.args] if isinstance(span, ast.Call) and _is_range(span) else []
            if is_listed:
                self._expect("]")
        elif self._take(","):
            limits = self._list()
            if self._take("="):  # Maple
                limits.append(self._terms())
                self._expect("..")
                limits.append(self._terms())
        elif spans := _ranges(term):  # of a vector, as in MATLAB and NumPy
            return self._sum_of_a_vector(term, spans)
        if limits and all(isinstance(each, ast.Tuple) for each in limits):  # Mathematica
            for each in reversed(limits):
                term = self._sum_over(written, term, each.elts)  # type: ignore[attr-defined]
            return term
        return self._sum_over(written, term, limits)

    def _is_comprehension(self) -> bool:
        depth = 0
        for token in self._tokens[self._at :]:
            depth += (token.text in _CLOSING) - (token.text in _CLOSING.values())
            if depth < 0 or (depth == 0 and token.text == "for"):
                break
        return depth == 0

    def _sum_over(self, written: str, term: Node, limits: list[Node]) -> Node:
        if len(limits) == 2:
            limits = [limits[0], _ONE, limits[1]]
        if len(limits) not in (3, 4) or not isinstance(limits[0], ast.Name):
            self._refuse(f"write a sum with its index and limits, as in {written}(1/n^2, n, 1, 50)")
        if not any(isinstance(n, ast.Name) and n.id == limits[0].id for n in ast.walk(term)):
            self._refuse(f"the terms of a sum over {limits[0].id} do not depend on it")
        return _call("sum", term, *[*limits, _ONE][:4])

    def _sum_of_a_vector(self, term: Node, spans: list[ast.Call]) -> Node:
        if len({ast.dump(span) for span in spans}) > 1:
            self._refuse("a sum may run over only one range")
        self._indices += 1
        index = ast.Name(f"index_{self._indices}")
        return _call("sum", _replaced(term, index), index, *spans[0].args)


_ZERO, _ONE, _TWO = map(ast.Constant, (0, 1, 2))


def _call(name: str, *arguments: Node) -> Node:
    return ast.Call(ast.Name(name), list(arguments), [])


def _binary(left: Node, sign: str, right: Node) -> Node:
    return ast.BinOp(left, _OPERATORS[sign](), right)


def _negative(node: Node) -> Node:
    return ast.UnaryOp(ast.USub(), node)


def _total(terms: list[Node]) -> Node:
    return reduce(lambda a, b: _binary(a, "+", b), terms)


def _is_range(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == ":"


def _ranges(node: Node) -> list[ast.Call]:
    return [each for each in ast.walk(node) if isinstance(each, ast.Call) and _is_range(each)]


def _replaced(node: Node, index: Node) -> Node:
    """A copy with `index` in place of every range."""
    match node:
        case ast.Call() if _is_range(node):
            return index
        case ast.Call(func=function, args=arguments):
            return ast.Call(function, [_replaced(each, index) for each in arguments], [])
        case ast.BinOp(left=left, op=op, right=right):
            return ast.BinOp(_replaced(left, index), op, _replaced(right, index))
        case ast.UnaryOp(op=sign, operand=operand):
            return ast.UnaryOp(sign, _replaced(operand, index))
    return node
