"""The parser of the expression language. It yields a tree of plain data; nothing here runs code."""

import math
import re
from dataclasses import dataclass, field
from typing import Literal

from cpue_lib import limits
from cpue_lib.errors import CpueError, refuse, suggest

FUNCTIONS = {  # name: (fewest arguments, most)
    **dict.fromkeys(("log", "log10", "exp", "sqrt", "abs", "floor", "missing"), (1, 1)),
    **dict.fromkeys(("year", "month", "day", "day_of_year", "hour"), (1, 1)),
    **dict.fromkeys(("min", "max", "coalesce"), (2, 20)),
    "hours": (2, 2),
    "if": (3, 3),
}
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_POWER = {"or": 1, "and": 2, **dict.fromkeys((*COMPARISONS, "in", "not"), 4)}
_POWER |= {"+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_SPELLINGS = {"=": "==", "<>": "!=", "&": "and", "&&": "and", "|": "or", "||": "or", "!": "not", "**": "^"}
_SPELLINGS |= {"≤": "<=", "≥": ">=", "≠": "!=", "×": "*", "−": "-"}
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w))
    |(?P<text>'[^']*'|"[^"]*"|[‘’][^‘’]*[‘’]|[“”][^“”]*[”“])|(?P<quoted>`[^`]+`)|(?P<name>[^\W\d][\w.]*)
    |(?P<symbol>\*\*|==|!=|<=|>=|<>|&&|\|\||[-+*/^<>=&|!()\[\],≤≥≠×−])|(?P<end>\Z))""",
    re.VERBOSE,
)


def quoted(column: str) -> str:
    """A column's name as it must be written inside an expression."""
    return (
        column if re.fullmatch(r"[^\W\d][\w.]*", column) and column.lower() not in _POWER else f"`{column}`"
    )


def literal(text: str) -> str:
    """The text as it is written in an expression."""
    return f'"{text}"' if "'" in text else f"'{text}'"


@dataclass(frozen=True)
class Node:
    """A literal, a column, or an operator or function applied to arguments."""

    kind: Literal["number", "text", "column", "apply"]
    name: str
    args: tuple["Node", ...] = ()
    depth: int = 1
    size: int = 1

    def columns(self) -> list[str]:
        return [self.name] if self.kind == "column" else [c for arg in self.args for c in arg.columns()]

    def calls(self, function: str) -> int:
        own = self.kind == "apply" and self.name == function
        return own + sum(arg.calls(function) for arg in self.args)

    def value_columns(self) -> list[str]:
        """The columns that give the value, as opposed to those that an 'if' tests."""
        args = self.args[1:] if self.name == "if" else self.args
        return [self.name] if self.kind == "column" else [c for arg in args for c in arg.value_columns()]


@dataclass(frozen=True)
class Expression:
    """Text from analysis.yml that is a column's name, or else an expression over columns."""

    text: str
    place: str = field(default="the analysis", compare=False)

    def parse(self) -> Node:
        return _Parser(self).parse()

    def apply(self, name: str, *args: Node) -> Node:
        """A new node of this expression's tree, held within the limits."""
        depth, size = 1 + max(a.depth for a in args), 1 + sum(a.size for a in args)
        if depth > limits.EXPRESSION_DEPTH or size > limits.EXPRESSION_NODES:
            raise self.too_large()
        return Node("apply", name, args, depth, size)

    def too_large(self) -> CpueError:
        most = f"{limits.EXPRESSION_DEPTH} levels or {limits.EXPRESSION_NODES:,} parts"
        remedy = "Simplify it, for example with 'in [a, b, c]'."
        return refuse(self.place, f"the expression exceeds the limit of {most}", remedy)


class _Parser:
    """Precedence climbing over a list of (kind, text, position) tokens."""

    def __init__(self, source: Expression) -> None:
        self.source = source
        self.tokens: list[tuple[str, str, int]] = []
        self.nesting = 0
        position, kind = 0, ""
        while kind != "end":
            match = _TOKEN.match(source.text, position)
            if match is None:
                raise self.fail(len(source.text) - len(source.text[position:].lstrip()), "cannot be read")
            if len(self.tokens) > 4 * limits.EXPRESSION_NODES:
                raise source.too_large()
            kind = match.lastgroup or ""
            text, start, position = match[kind], match.start(kind), match.end()
            if kind == "symbol" or (kind == "name" and text.lower() in ("and", "or", "not", "in")):
                kind, text = "symbol", _SPELLINGS.get(text, text.lower())
            self.tokens.append((kind, text, start))
        self.tokens.reverse()

    def fail(self, position: int, cause: str, remedy: str = "") -> CpueError:
        start = max(0, position - 50)
        shown = self.source.text[start : position + 30].replace("\n", " ")
        remedy = remedy or "Put text in 'quotes', and a column name with spaces or symbols in `backticks`."
        pointer = " " * (position - start) + "^"
        return refuse(self.source.place, f"the expression {cause}\n    {shown}\n    {pointer}", remedy)

    def take(self, symbol: str) -> bool:
        found = self.tokens[-1][:2] == ("symbol", symbol)
        if found:
            self.tokens.pop()
        return found

    def expect(self, symbol: str) -> None:
        if not self.take(symbol):
            raise self.fail(self.tokens[-1][2], f"needs '{symbol}' here")

    def parse(self) -> Node:
        tree = self.climb(0)
        if self.tokens[-1][0] != "end":
            raise self.fail(self.tokens[-1][2], "needs an operator here")
        return tree

    def climb(self, floor: int) -> Node:
        self.nesting += 1
        if self.nesting > limits.EXPRESSION_DEPTH:
            raise self.source.too_large()
        apply = self.source.apply
        left, compared = self.operand(), None
        while self.tokens[-1][0] == "symbol" and _POWER.get(self.tokens[-1][1], 0) > floor:
            operator = self.tokens.pop()[1]
            if operator in ("in", "not"):
                left, compared = self.membership(left, negated=operator == "not"), None
                continue
            right = self.climb(_POWER[operator] - (operator == "^"))
            if compared and operator in COMPARISONS:  # 5 <= month <= 10
                left = apply("and", left, apply(operator, compared, right))
            else:
                left = apply(operator, left, right)
            compared = right if operator in COMPARISONS else None
        self.nesting -= 1
        return left

    def membership(self, left: Node, negated: bool) -> Node:
        if negated:
            self.expect("in")
        if self.take("("):
            items = self.items(")")
        else:
            self.expect("[")
            items = self.items("]")
        member = self.source.apply("in", left, *items)
        return self.source.apply("not", member) if negated else member

    def items(self, closer: str) -> list[Node]:
        found = [self.climb(0)]
        while self.take(","):
            found.append(self.climb(0))
        self.expect(closer)
        return found

    def operand(self) -> Node:
        if self.take("not"):
            return self.source.apply("not", self.climb(3))
        if self.take("-"):
            return self.source.apply("negate", self.climb(7))
        if self.take("("):
            inner = self.climb(0)
            self.expect(")")
            return inner
        kind, text, position = self.tokens.pop()
        if kind == "number" and math.isfinite(float(text)):
            return Node("number", text)
        if kind in ("text", "quoted"):
            return Node("text" if kind == "text" else "column", text[1:-1])
        if kind != "name":
            raise self.fail(position, "needs a value here")
        return self.call(text.lower(), position) if self.take("(") else Node("column", text)

    def call(self, name: str, position: int) -> Node:
        if name not in FUNCTIONS:
            remedy = f"{suggest(name, FUNCTIONS)} A column name with brackets needs `backticks`."
            raise self.fail(position, f"calls '{name}', which is not a function", remedy)
        args = self.items(")")
        fewest, most = FUNCTIONS[name]
        if not fewest <= len(args) <= most:
            wanted = fewest if fewest == most else f"{fewest} to {most}"
            raise self.fail(position, f"gives '{name}' {len(args)} values", f"It takes {wanted}.")
        return self.source.apply(name, *args)
