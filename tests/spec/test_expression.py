import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cpue_lib import limits
from cpue_lib.errors import CpueError
from cpue_lib.spec.expression import COMPARISONS, FUNCTIONS, Expression, quoted

OPERATORS = {*COMPARISONS, *"+-*/^", "and", "or", "not", "in", "negate"}


def shape(node):
    return f"{node.name}({', '.join(map(shape, node.args))})" if node.args else node.name


def applied(node):
    return {node.name}.union(*map(applied, node.args)) if node.args else set()


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a - b - c * d", "-(-(a, b), *(c, d))"),
        ("-a ^ -b", "negate(^(a, negate(b)))"),
        ("not a = 1 or b and c", "or(not(==(a, 1)), and(b, c))"),
        ("1 < a <= 2 < b", "and(and(<(1, a), <=(a, 2)), <(2, b))"),
        ("a + 1 not in [2, 'x']", "not(in(+(a, 1), 2, x))"),
        ("Depth..fm. * `set-time` + año", "+(*(Depth..fm., set-time), año)"),
    ],
)
def test_precedence(text, tree):
    assert shape(Expression(text).parse()) == tree


@pytest.mark.parametrize(
    "text",
    [
        *(
            "__import__('os').system('x')",
            "open('sets.csv')",
            "a.__class__()",
            "eval('1')",
            "lambda: 1",
            "a[0]",
        ),
        *(
            "@a",
            "a; b",
            "[a for a in b]",
            "f'{a}'",
            "1x",
            "a +",
            "(a",
            "'a",
            "``",
            "1e999",
            "log()",
            "if(a, b)",
        ),
    ],
)
def test_anything_else_is_refused_with_a_pointer(text):
    with pytest.raises(CpueError, match=r"(?s)here.yml: the expression .*\^"):
        Expression(text, "here.yml").parse()


@pytest.mark.parametrize("piece", ["(", "-", "not ", "abs(", "a + ", "a ^ ", "a < ", "a in [", "1, "])
def test_size_is_limited(piece):
    with pytest.raises(CpueError, match="exceeds the limit"):
        Expression("a in [" + piece * 6000 + "1]").parse()


TOKENS = [*sorted(OPERATORS), *FUNCTIONS, *"()[],'`\".e1 \n!&|=", "a", "2.5", "'x'", "`b c`"]


@settings(max_examples=250)
@given(st.lists(st.sampled_from(TOKENS), max_size=12).map(" ".join) | st.text(max_size=20))
def test_any_text_gives_a_tree_of_known_operations_or_a_message(text):
    try:
        tree = Expression(text).parse()
    except CpueError as error:
        assert error.problems[0].remedy
    else:
        assert applied(tree) <= OPERATORS | set(FUNCTIONS) and tree.depth <= limits.EXPRESSION_DEPTH


@given(
    st.text(st.characters(exclude_characters="`"), min_size=1, max_size=8)
    | st.sampled_from(["in", "NOT", "log"])
)
def test_any_column_name_can_be_quoted(name):
    assert Expression(f"1 + {quoted(name)}").parse().columns() == [name]
