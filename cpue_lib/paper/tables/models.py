"""Tables of model selection and of the final models."""

from cpue_lib.paper.labels import component_label, family_label, formula, response_label, term_label
from cpue_lib.paper.numbers import WHOLE, P, each, fitting, percent, places, shared_places
from cpue_lib.paper.tables.table import Column, Row, Table, Value
from cpue_lib.paper.words import Words, capital
from cpue_lib.results.view.index import IndexView
from cpue_lib.results.view.models import FAILURES, ComponentView, Criteria, Step
from cpue_lib.results.view.withheld import WITHHELD_NUMBER
from cpue_lib.spec.families import ZERO

_SHAPES = {"theta": "Shape θ", "power": "Power ξ"}
_CRITERIA = (Column("−2 LL", places(1)), Column("AIC", places(1)), Column("BIC", places(1)))


def _heading(view: IndexView, part: ComponentView) -> str:
    return f"{capital(component_label(view, part.name))} model"


def steps(view: IndexView, words: Words) -> list[Table]:
    parts = view.components.values()
    return [_steps(view, part, words) for part in parts if part.selection.steps]


def _steps(view: IndexView, part: ComponentView, words: Words) -> Table:
    model, tried = view.analysis.model, part.selection.steps
    reduction = model.traits.by_deviance and model.selection == "forward"
    columns = [
        Column("Term"),
        Column("DF", WHOLE),
        Column("Deviance", places(2 if tried[0].deviance >= 1e4 else 4)),
    ]
    columns.append(Column("Deviance/DF", places(4)))
    columns += (
        [Column("%DIFF", places(2)), Column("DELTA%", places(2))] if reduction else [Column("AIC", places(1))]
    )
    columns += [Column("χ²", places(2)), Column("p", P)]

    def row(step: Step) -> Row:
        rounds = [other for other in tried if other.step == step.step]
        context = {
            "step": step,
            "term": term_label(view, step.term),
            "base": formula(view, step.base),
            "adds": any(not other.drops for other in rounds),
            "drops": any(other.drops for other in rounds),
        }
        test: list[Value] = [step.chisq, step.p] if step.term else [None, None]
        change: list[Value] = [step.pct_diff, step.delta_pct] if step.term else [None, None]
        figures = (
            step.df,
            step.deviance,
            WITHHELD_NUMBER if WITHHELD_NUMBER in (step.df, step.deviance) else step.deviance / step.df,
            *(change if reduction else [step.aic]),
            *test,
        )
        group = words.plain("tables", "steps.group", **context) if step.term else ""
        return Row((words.plain("tables", "steps.term", **context), *figures), step.chosen, group)

    closing = words.plain("tables", "steps.final", formula=formula(view, part.terms), random=part.random)
    barred = list(dict.fromkeys(FAILURES[step.barred] for step in tried if step.barred))
    return Table(tuple(columns), tuple(map(row, tried)), closing, part.name, {"barred": barred})


def _criteria(criteria: Criteria | None) -> tuple[float, ...]:
    return (criteria.neg2ll, criteria.aic, criteria.bic) if criteria else (float("nan"),) * 3


def _kinds(view: IndexView) -> dict[str, str]:
    """The kind of likelihood behind each component's criteria."""
    fits = {name: part.fit for name, part in view.components.items()}
    return {response_label(view, n): fit.criteria.kind for n, fit in fits.items() if fit and fit.criteria}


def mixed(view: IndexView, words: Words) -> list[Table]:
    rows, failures = [], False
    for part in view.components.values():
        group = f"{_heading(view, part)}: {formula(view, part.terms)}"
        for trial in part.trials if len(part.trials) > 1 else ():
            term = term_label(view, ("year", trial.factor)) if trial.factor else "None"
            variance = trial.variance if trial.factor and not trial.failure else None
            why = words.plain("tables", "failed", why=FAILURES[trial.failure]) if trial.failure else None
            values = (term, variance, *_criteria(trial.criteria), why)
            rows.append(Row(values, trial.factor == part.random, group))
            failures |= bool(trial.failure)
    columns = (
        Column("Random term"),
        Column("Variance", places(4)),
        *_CRITERIA,
        *[Column("Remark")] * failures,
    )
    rows = [Row(row.values[: len(columns)], row.bold, row.group) for row in rows]
    return [Table(columns, tuple(rows), facts={"kinds": _kinds(view)})] if rows else []


def final(view: IndexView, words: Words) -> list[Table]:
    """A zero part is fitted with its count part, and has no statistics of its own."""
    fits = [(part, part.fit) for name, part in view.components.items() if part.fit and name != ZERO]
    shapes = list(dict.fromkeys(name for _, fit in fits for name in fit.shapes))
    rows = []
    for part, fit in fits:
        criteria = _criteria(fit.criteria if fit.df or fit.random else None)
        heading = f"{capital(response_label(view, part.name))} model"
        rows.append(Row((heading, fit.n, fit.df, fit.scale, *map(fit.shapes.get, shapes), *criteria)))
    columns = (
        Column("Model"),
        Column("Observations", WHOLE),
        Column("DF", WHOLE),
        Column("Scale", places(4)),
    )
    rest = (*(Column(_SHAPES.get(name, capital(name)), fitting) for name in shapes), *_CRITERIA)
    return [Table((*columns, *rest), tuple(rows), facts={"kinds": _kinds(view)})] if rows else []


def tests(view: IndexView, words: Words) -> list[Table]:
    rows = [
        Row((term_label(view, test.term), test.df, test.chisq, test.p), group=_heading(view, part))
        for part in view.components.values()
        for test in part.tests
    ]
    columns = (Column("Term"), Column("DF", WHOLE), Column("χ²", places(2)), Column("p", P))
    return [Table(columns, tuple(rows))] if rows else []


def families(view: IndexView, words: Words) -> list[Table]:
    scores, rows = view.diagnostics.families, []
    failures = any(score.failure for score in scores)
    for score in scores:
        why = FAILURES.get(score.failure) or words.plain("tables", "families.not-counts")
        remark = [words.plain("tables", "failed", why=why) if score.failure else None] * failures
        gap = [None, None] if score is scores[0] else [score.gap, score.gap_se]
        values = (capital(family_label(score.family)), score.rmse, *gap, score.mae, score.bias, *remark)
        rows.append(Row(values, score.family == view.analysis.model.family))
    errors = shared_places([score.mae for score in scores], 4) if scores else fitting
    columns = (Column("Family"), *(Column(name, errors) for name in ("RMSE", "Difference", "SE", "MAE")))
    return (
        [Table((*columns, Column("Bias", each(percent)), *[Column("Remark")] * failures), tuple(rows))]
        if rows
        else []
    )
