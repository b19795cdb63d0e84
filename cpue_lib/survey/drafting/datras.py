"""What a draft knows of the fields of ICES DATRAS, under their older and their newer names."""

from cpue_lib.spec.expression import quoted
from cpue_lib.survey.drafting import names
from cpue_lib.survey.drafting.guessing import Guesses
from cpue_lib.survey.drafting.lines import comment, guess


def count(lengths: Guesses) -> str | None:
    """The numbers at length, raised. The total, which each row repeats, serves where none was measured."""
    at_length = lengths.named(r"^(hlno at lngt|number at length)$")
    if not at_length:
        return None
    raised = " * ".join(map(quoted, at_length[:1] + lengths.named(names.RAISING)[:1]))
    total = lengths.named(r"^total (no|number)$")
    return f"coalesce({raised}, {quoted(total[0])})" if total else raised


def effort_lines(hauls: Guesses, effort: str) -> list[str]:
    """Empty unless some hauls give their numbers per hour."""
    kind = hauls.named("^data type$")
    if not (kind and effort in hauls.named("^haul dur") and "C" in hauls.choice(kind[0]).rows):
        return []
    return [
        *comment(f"Where {kind[0]} is C, the numbers are already those of 60 minutes.", "  "),
        guess("  effort", f"if({quoted(kind[0])} == 'C', 60, {quoted(effort)})"),
    ]


def rules(hauls: Guesses) -> list[str]:
    for name in hauls.named("^haul val(idity)?$"):
        codes = hauls.choice(name).rows
        if "V" in codes and len(codes) > 1:
            note = f"false in {len(hauls.table) - codes['V']:,} of the rows"
            return [
                guess("  - where", f"{quoted(name)} == 'V'", note),
                "    because: the haul was not marked valid",
            ]
    return []
