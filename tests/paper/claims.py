"""A reader of generated sentences: what each says, and what it ought to say.

In a pattern, # is a number that is checked, and _ is text that the claim is given. A claim returns the right
numbers, from the survey file where it can and from the complete result otherwise.
"""

import re

import numpy as np
from scipy.stats import linregress, t

SMALL = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
NUMBER = r"(< [\d.]+|−?\d(?:[\d,]*\d)?(?:\.\d+)?%?|(?i:" + "|".join(SMALL) + "))"
CLAIMS = {}


def claim(*patterns):
    def register(function):
        for pattern in patterns:
            slots = re.findall("[#_]", pattern)
            CLAIMS[re.compile(pattern.replace("#", NUMBER).replace("_", "(.+?)"))] = (slots, function)
        return function

    return register


def agrees(printed, right):
    """To the digits that are printed."""
    if printed.lower() in SMALL:
        return SMALL.index(printed.lower()) == right
    if printed.startswith("<"):
        return right < float(printed[1:])
    digits = printed.replace(",", "").replace("−", "-").rstrip("%")
    value = 100 * right if printed.endswith("%") else right
    return abs(float(digits) - value) <= 0.5001 * 10 ** -len(digits.partition(".")[2])


def items(text):
    return re.split(r",? and |, ", text)


def years_in(text):
    spans = [[int(year) for year in item.split("–")] for item in items(text)]
    return [year for span in spans for year in range(span[0], span[-1] + 1)]


class Reader:
    def __init__(self, sets, evidence):
        self.sets, self.evidence, self.result = sets, evidence, evidence.result
        self.table = self.result.table.set_index("year")
        self.caught = sets["sharks"].gt(0).groupby(sets["year"])
        self.component = None  # the one that the last sentence named

    def named(self, label):
        components = self.result.components
        self.component = components.get(label.removesuffix("-part")) or list(components.values())[-1]
        return self.component

    def read(self, sentence):
        """Whether the sentence is known. It fails if the sentence is false."""
        for pattern, (slots, function) in CLAIMS.items():
            if match := pattern.fullmatch(sentence):
                found = list(zip(slots, match.groups(), strict=True))
                right = function(self, *(text for slot, text in found if slot == "_")) or ()
                printed = [text for slot, text in found if slot == "#"]
                assert all(agrees(*pair) for pair in zip(printed, right, strict=True)), (sentence, right)
                return True
        return False

    def change_without(self, left_out):
        return self.result.refitter.index(1.0 - np.asarray(left_out)) / self.table["index"] - 1

    def trend(self):
        index = self.table["index"].dropna()
        line = linregress(index.index, np.log(index))
        reach = t.ppf(0.975, len(index) - 2) * line.stderr
        return len(index), np.expm1(line.slope + np.array([0, -reach, reach])), line


@claim(r"The analysis used # sets from # to #, of which # \(#\) had a catch")
def _used(r):
    caught = r.sets["sharks"] > 0
    return len(r.sets), r.sets["year"].min(), r.sets["year"].max(), caught.sum(), caught.mean()


@claim(r"All # sets in the data from the Test Survey were used, and they cover # years from # to #")
def _all_used(r):
    return len(r.sets), r.sets["year"].nunique(), r.sets["year"].min(), r.sets["year"].max()


@claim(r"This paper standardizes the CPUE of test shark in the Test Survey from # to #")
def _period(r):
    return r.sets["year"].min(), r.sets["year"].max()


@claim("The analysis has no sets from _")
def _unsampled(r, years):
    every = range(r.sets["year"].min(), r.sets["year"].max())
    assert years_in(years) == sorted(set(every) - set(r.sets["year"]))


@claim(r"Of the # sets, # \(#\) had a catch")
def _positive(r):
    return len(r.sets), r.caught.sum().sum(), r.sets["sharks"].gt(0).mean()


@claim("The total catch of test shark was #")
def _catch(r):
    return [r.sets["sharks"].sum()]


@claim("There were from # to # sets a year")
def _sizes(r):
    return r.caught.size().min(), r.caught.size().max()


@claim("There were # sets a year")
def _size(r):
    return set(r.caught.size())


@claim("The yearly share with a catch ranged from # to #")
def _shares(r):
    return r.caught.mean().min(), r.caught.mean().max()


@claim(r"- \*Station\*: # levels, from S\d+ to S\d+")
def _stations(r):
    return [r.sets["station"].nunique()]


@claim(r"The final _ model included _(?: alone|, with a random year × \w+ effect)?")
def _terms(r, label, terms):
    assert items(terms) == [" × ".join(term) for term in r.named(label).final.terms]


@claim("The final zero-part model had (?:only a constant|no terms, only a constant)")
def _no_terms(r):
    assert not r.named("zero").final.terms


@claim("Of the sets in the fit, # had no catch")
def _zeros(r):
    return [r.sets["sharks"].iloc[r.evidence.residuals["count"].sets].eq(0).mean()]


@claim("The fitted probability of a zero averaged #, of which extra zeros made up .*")
def _fitted_zeros(r):
    return [1 - r.evidence.residuals["count"].chance_of_catch.mean()]


@claim("Its deviance per DF was # _ that of the null model")
def _deviance(r, side):
    steps = r.component.selection.steps
    last = [step for step in steps if step.chosen][-1]
    ratio = (last.deviance / last.df) / (steps[0].deviance / steps[0].df)
    return [1 - ratio if side == "below" else ratio - 1]


@claim(r"In the Type 3 test, year had MATH = # on # DF \(p (?:= )?#\)")
def _year_test(r):
    (test,) = (test for test in r.component.tests if test.term == ("year",))
    return test.chisq, test.df, test.p


@claim("The shape MATH was #")
def _shape(r):
    return [r.component.final.fit.family.theta]


@claim("_ set with _ “_” had a catch, so its # sets? (?:was|were) set aside")
def _set_aside(r, how_many, factors, levels):
    inside = r.sets
    for factor, level in zip(factors.split(" × "), levels.split(" × "), strict=True):
        inside = inside[inside[factor].astype(str) == level]
    if "remaining" in how_many:
        variables = r.result.survey.variables
        for aside in r.component.final.set_aside:
            names = [variables[name].levels[code] for name, code in zip(aside.term, aside.level, strict=True)]
            if " × ".join(names) == levels:
                return [aside.sets]
    assert (inside["sharks"] > 0).mean() == {"No": 0, "Every": 1}[how_many]
    return [len(inside)]


@claim(r"In all, # levels were set aside from this model: # without catch, and # that always had one \(REF\)")
def _many_aside(r):
    levels = [aside for aside in r.component.final.set_aside if aside.term != ("year",)]
    return len(levels), sum(not aside.positive for aside in levels), sum(aside.positive for aside in levels)


@claim(r"In all, # levels _ were set aside from this model \(REF\)")
def _many_of_a_kind(r, kind):
    levels = [aside for aside in r.component.final.set_aside if aside.term != ("year",)]
    assert {aside.positive for aside in levels} == {kind != "without catch"}
    return [len(levels)]


@claim("Such levels hold # of the sets that the average covers")
def _always_positive(r):
    return [r.component.final.always_positive]


@claim(r"Depth was held at its mean over the sets in the fit: _")
def _held(r, values):
    for value, label in re.findall(r"([\d.]+) m in the (.+?) model", values):
        part = r.named(label)
        if not part.final.set_aside:
            own = r.sets[r.sets["sharks"] > 0] if part.name == "positive" else r.sets
            assert agrees(value, own["depth"].mean())


def _ends(series, low, high):
    """The lowest and highest values, which must lie in just the years named."""
    for years, value in ((low, series.min()), (high, series.max())):
        assert years_in(years) == list(series.index[np.isclose(series, value, rtol=1e-7, atol=0)])
    return series.min(), series.max()


@claim(r"The index was highest in _ \(# [a-z ]+\) and lowest in _ \(#\)")
def _extremes(r, high, low):
    return _ends(r.table["index"], low, high)[::-1]


@claim(r"The standardized index ranged from # in _ to # in _, with a mean of # [a-z ]+ \(REF and REF\)")
def _range(r, low, high):
    return *_ends(r.table["index"], low, high), r.table["index"].mean()


@claim(r"In # it was # \(95% limits # to #\)")
def _latest(r):
    last = r.table.dropna(subset="index").iloc[-1]
    return last.name, last["index"], last["lcl"], last["ucl"]


@claim("Its annual CVs ranged from # to #")
def _cvs(r):
    return r.table["cv"].min(), r.table["cv"].max()


@claim("The CVs ranged from # in _ to # in _")
def _cvs_by_year(r, low, high):
    return _ends(r.table["cv"], low, high)


@claim("There is no index for _, when no set had a catch", "There was no catch in _, so .* no index")
def _without_catch(r, years):
    assert years_in(years) == list(r.table.index[r.caught.sum() == 0])
    assert r.table["index"][years_in(years)].isna().all()


@claim("Every set had a catch in _, so the probability of a catch there is 1, with no variance")
def _without_zeros(r, years):
    assert years_in(years) == list(r.table.index[r.caught.mean() == 1])


@claim("The index could not be estimated for _, despite a catch")
def _without_index(r, years):
    assert years_in(years) == list(r.table.index[r.table["index"].isna() & (r.caught.sum() > 0)])


@claim("The variance could not be estimated for _, so no CV or limits are given")
def _without_cv(r, years):
    assert years_in(years) == list(r.table.index[r.table["index"].notna() & r.table["cv"].isna()])


@claim("The correlation MATH between the components was #")
def _correlation(r):
    return [r.result.estimate.r]


@claim(r"(?:On average the index|Over .*, it) _ by # a year \(log-linear regression, p (?:= )?#\)")
def _clear_trend(r, direction):
    _, changes, line = r.trend()
    assert line.pvalue < 0.05
    return changes[0] * {"rose": 1, "fell": -1}[direction], line.pvalue


@claim(r"A log-linear trend was not significant \(p = #\)")
def _no_trend(r):
    assert r.trend()[2].pvalue >= 0.05
    return [r.trend()[2].pvalue]


@claim(
    r"Over the # years with an index, the log-linear trend was # a year "
    r"\(95% limits # to #; \*t\* = # on # DF, p (?:= )?#\), _"
)
def _trend(r, verdict):
    years, changes, line = r.trend()
    significant = "a significant increase" if line.slope > 0 else "a significant decrease"
    assert verdict == (
        significant if line.pvalue < 0.05 else "which is not significantly different from zero"
    )
    return years, *changes, line.slope / line.stderr, years - 2, line.pvalue


@claim(r"# of the # checks of fitness for use \(REF\) (?:was|were) flagged: .*")
def _flags(r):
    return sum(check.flagged for check in r.evidence.checks.values()), len(r.evidence.checks)


@claim(r"None of the # checks of fitness for use \(REF\) was flagged")
def _no_flags(r):
    assert not any(check.flagged for check in r.evidence.checks.values())
    return [len(r.evidence.checks)]


@claim("In the _ model, the overall influence on the (?:odds of an? .+?|catch rate) was _")
def _influence(r, label, sizes):
    right = {each.variable: each.overall for each in r.evidence.influences[r.named(label).name]}
    printed = dict(item.split(" for ")[::-1] for item in items(sizes))
    assert printed.keys() == right.keys()
    assert all(agrees(printed[name], right[name]) for name in right)


@claim(
    r"In # retrospective runs?, the last value of .* differed from the full series by #(?: on average)? .*"
)
def _retrospective(r):
    full, peels = r.table["index"].to_numpy(), r.evidence.retrospective
    shared = np.isfinite([full, *peels.values()]).all(axis=0)
    ratios = [
        (peel / peel[shared].mean() / (full / full[shared].mean()))[r.table.index.get_loc(last)]
        for last, peel in peels.items()
    ]
    return np.isfinite(ratios).sum(), np.nanmean(ratios) - 1


@claim(r"Without the # sets? with _ “_” \(# with a catch\), the index for _ would be # _")
def _thin_level(r, factor, level, year, direction):
    inside = r.sets[factor].astype(str) == level
    change = r.change_without(inside)[int(year)]
    return inside.sum(), r.sets["sharks"][inside].gt(0).sum(), change if direction == "higher" else -change


@claim("Without the most influential set, the index for _ would be # _")
def _single_set(r, year, direction):
    change = r.change_without(r.sets.reset_index().index == r.evidence.single_set.position)[int(year)]
    return [change if direction == "higher" else -change]


@claim(r"The level “_” of _, which holds # sets?, is spelled almost like “_”")
def _misspelt(r, level, factor, likely):
    counts = r.sets[factor].value_counts()
    assert counts[likely] > counts[level]
    return [counts[level]]


@claim("_ is nearly confounded with year: .* by up to #")
def _nearly_confounded(r, factor):
    assert factor.lower() in r.sets
    return [r.evidence.checks["nearly_confounded"].figure]
