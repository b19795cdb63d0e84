"""Numbers as the paper prints them."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import groupby

from cpue_lib.results.view.withheld import WithheldNumber

BLANK = "–"
WITHHELD = "W"
SMALLEST_P = 0.0001
Style = Callable[[Sequence[float]], list[str]]  # writes a whole column, so that its decimals line up


def fixed(value: float, decimals: int = 0) -> str:
    if not math.isfinite(value):
        return WITHHELD if isinstance(value, WithheldNumber) else BLANK
    text = f"{abs(value):,.{decimals}f}"
    return "−" + text if value < 0 and text.strip("0.,") else text


def decimals_for(value: float, digits: int) -> int:
    if not (math.isfinite(value) and value):
        return 0
    return max(digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}")))), 0)


def significant(value: float, digits: int = 3) -> str:
    return fixed(value, decimals_for(value, digits))


def amount(value: float) -> str:
    """A count, which may be fractional where animals are apportioned or weighed."""
    if value % 1 == 0 or abs(value) >= 10_000:
        return fixed(value)
    return fixed(value, max(decimals_for(value, 3), 1))


def given(value: float) -> str:
    """A setting, with every digit that the analyst typed."""
    return format(Decimal(f"{value:.14g}"), ",f").replace("-", "−")


def percent(share: float) -> str:
    """Never 0.0% or 100.0% for a share that is neither, but for rounding error."""
    decimals = 1
    if math.isfinite(share) and round(abs(share), 6) in (0, 1):
        share = round(share)
    while decimals < 6 and 0 < abs(share) < 1 and round(100 * abs(share), decimals) in (0, 100):
        decimals += 1
    return fixed(100 * share, decimals) + "%" if math.isfinite(share) else fixed(share)


def p_value(p: float) -> str:
    return f"<{SMALLEST_P}" if p < SMALLEST_P else fixed(p, 4)


def p_statement(p: float) -> str:
    return (f"p < {SMALLEST_P}" if p < SMALLEST_P else f"p = {p_value(p)}").replace(" ", "\N{NO-BREAK SPACE}")


def year_ranges(years: Iterable[float]) -> list[str]:
    """1989, 1990, 1991 and 1995 become 1989–1991 and 1995."""
    ranges = []
    for _, run in groupby(enumerate(sorted(map(int, years))), key=lambda item: item[1] - item[0]):
        found = [str(year) for _, year in run]
        ranges += [f"{found[0]}–{found[-1]}"] if len(found) > 2 else found
    return ranges


def each(write: Callable[[float], str]) -> Style:
    return lambda values: [write(value) for value in values]


def places(decimals: int) -> Style:
    return each(lambda value: fixed(value, decimals))


def shared_places(values: Iterable[float], digits: int = 3) -> Style:
    """Enough decimals for `digits` significant ones in the smallest value, or one fewer in a wide range."""
    sizes = [abs(value) for value in values if math.isfinite(value) and value] or [1.0]
    wide = max(sizes) > 30 * min(sizes)
    return places(min(decimals_for(min(sizes), digits - wide), 12))


def fitting(values: Sequence[float]) -> list[str]:
    return shared_places(values)(values)


def amounts(values: Sequence[float]) -> list[str]:
    return places(int(any(math.isfinite(value) and value % 1 for value in values)))(values)


WHOLE, YEAR, P = places(0), each(lambda year: str(int(year))), each(p_value)
