"""Tables of model selection and of the final models."""

from cpue_lib.diagnostics.evidence import Evidence
from cpue_lib.models.result import FAILURES, ComponentResult, Criteria, Step
from cpue_lib.paper.facts import component_label, family_label, formula, term_label
from cpue_lib.paper.numbers import WHOLE, P, each, fitting, percent, places, shared_places
from cpue_lib.paper.tables.table import Column, Row, Table, Value
from cpue_lib.paper.words import Words, capital

_SHAPES = (("theta", "Shape θ"), ("power", "Power ξ"))
_CRITERIA = (Column("−2 LL", places(1)), Column("AIC", places(1)), Column("BIC", places(1)))


def _heading(evidence: Evidence, part: ComponentResult) -> str:
    return f"{capital(component_label(evidence, part.name))} model"


def steps(evidence: Evidence, words: Words) -> list[Table]:
    parts = evidence.result.components.values()
    return [_steps(evidence, part, words) for part in parts if part.selection.steps]


def _steps(evidence: Evidence, part: ComponentResult, words: Words) -> Table:
    model, tried = evidence.result.analysis.model, part.selection.steps
    reduction = model.is_delta and model.selection == "forward"
    columns = [
        Column("Term"),
        Column("DF", WHOLE),
        Column("Deviance", places(4 if tried[0].deviance < 1e4 else 2)),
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
            "term": term_label(evidence, step.term),
            "base": formula(evidence, step.base),
            "adds": any(not other.drops for other in rounds),
            "drops": any(other.drops for other in rounds),
        }
        test: list[Value] = [step.chisq, step.p] if step.term else [None, None]
        change: list[Value] = [step.pct_diff, step.delta_pct] if step.term else [None, None]
        figures = (
            step.df,
            step.deviance,
            step.deviance / step.df,
            *(change if reduction else [step.aic]),
            *test,
        )
        group = words.plain("tables", "steps.group", **context) if step.term else ""
        return Row((words.plain("tables", "steps.term", **context), *figures), step.chosen, group)

    closing = words.plain(
        "tables", "steps.final", formula=formula(evidence, part.final.terms), random=part.random
    )
    barred = list(dict.fromkeys(FAILURES[step.barred] for step in tried if step.barred))
    return Table(tuple(columns), tuple(map(row, tried)), closing, part.name, {"barred": barred})


def _criteria(criteria: Criteria | None) -> tuple[float, ...]:
    return (criteria.neg2ll, criteria.aic, criteria.bic) if criteria else (float("nan"),) * 3


def _kinds(evidence: Evidence) -> dict[str, str]:
    """The kind of likelihood behind each component's criteria."""
    fits = {name: part.final.fit for name, part in evidence.result.components.items()}
    return {
        component_label(evidence, n): fit.criteria.kind for n, fit in fits.items() if fit and fit.criteria
    }


def mixed(evidence: Evidence, words: Words) -> list[Table]:
    rows, failures = [], False
    for part in evidence.result.components.values():
        group = f"{_heading(evidence, part)}: {formula(evidence, part.final.terms)}"
        for trial in part.trials if len(part.trials) > 1 else ():
            term = term_label(evidence, ("year", trial.factor)) if trial.factor else "None"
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
    return [Table(columns, tuple(rows), facts={"kinds": _kinds(evidence)})] if rows else []


def final(evidence: Evidence, words: Words) -> list[Table]:
    rows, shapes = [], {}
    for part in evidence.result.components.values():
        if fit := part.final.fit:
            shapes = {
                symbol: getattr(fit.family, name) for name, symbol in _SHAPES if hasattr(fit.family, name)
            }
            criteria = _criteria(fit.criteria if fit.df or fit.random else None)
            rows.append(
                Row((_heading(evidence, part), fit.n, fit.df, fit.scale, *shapes.values(), *criteria))
            )
    columns = (
        Column("Model"),
        Column("Observations", WHOLE),
        Column("DF", WHOLE),
        Column("Scale", places(4)),
    )
    rest = (*(Column(symbol, fitting) for symbol in shapes), *_CRITERIA)
    return [Table((*columns, *rest), tuple(rows), facts={"kinds": _kinds(evidence)})] if rows else []


def tests(evidence: Evidence, words: Words) -> list[Table]:
    rows = [
        Row((term_label(evidence, test.term), test.df, test.chisq, test.p), group=_heading(evidence, part))
        for part in evidence.result.components.values()
        for test in part.tests
    ]
    columns = (Column("Term"), Column("DF", WHOLE), Column("χ²", places(2)), Column("p", P))
    return [Table(columns, tuple(rows))] if rows else []


def families(evidence: Evidence, words: Words) -> list[Table]:
    scores, rows = evidence.families, []
    failures = any(score.failure for score in scores)
    for score in scores:
        why = FAILURES.get(score.failure) or words.plain("tables", "families.not-counts")
        remark = [words.plain("tables", "failed", why=why) if score.failure else None] * failures
        gap = [None, None] if score is scores[0] else [score.gap, score.gap_se]
        values = (capital(family_label(score.family)), score.rmse, *gap, score.mae, score.bias, *remark)
        rows.append(Row(values, score.family == evidence.result.analysis.model.family))
    errors = shared_places([score.mae for score in scores], 4) if scores else fitting
    columns = (Column("Family"), *(Column(name, errors) for name in ("RMSE", "Difference", "SE", "MAE")))
    return (
        [Table((*columns, Column("Bias", each(percent)), *[Column("Remark")] * failures), tuple(rows))]
        if rows
        else []
    )
