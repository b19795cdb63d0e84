"""One index's results as the plain values that the sentence templates use.

Authors' reworded templates use these names, so a name may be added but never removed.
"""

import math
import re
from typing import Any

from scipy.special import ndtr

from cpue_lib.diagnostics import description
from cpue_lib.diagnostics.disclosure import level_is_withheld, withheld_years
from cpue_lib.diagnostics.evidence import Evidence
from cpue_lib.models.families import at_limit
from cpue_lib.models.result import FAILURES, ComponentResult
from cpue_lib.models.rows import YEAR, SetAside, Term
from cpue_lib.paper.figures.figure import digest
from cpue_lib.paper.words import plural
from cpue_lib.spec.load import BASE
from cpue_lib.survey.binning import break_names

Facts = dict[str, Any]


def title_of(evidence: Evidence) -> str:
    result = evidence.result
    return result.analysis.title or ("Base" if result.name == BASE else result.name)


def set_name(evidence: Evidence) -> str:
    """Unless it is given, the word in units such as 'sharks per tow'."""
    data = evidence.result.analysis.data
    in_units = re.search(r"\bper (tow|haul|trawl)$", data.units or "")
    return (
        in_units[1]
        if in_units and "set_name" not in data.model_fields_set and not data.effort
        else data.set_name
    )


def term_label(evidence: Evidence, term: Term) -> str:
    return " × ".join(map(evidence.result.analysis.label, term))


def formula(evidence: Evidence, terms: tuple[Term, ...]) -> str:
    return " + ".join(term_label(evidence, term) for term in terms)


def component_label(evidence: Evidence, name: str) -> str:
    """'binomial', 'lognormal', 'gamma', 'negative binomial', 'Poisson' or 'Tweedie'."""
    family = evidence.result.analysis.model.family
    return name if name == "binomial" else family_label(family).removeprefix("delta-")


def family_label(family: str) -> str:
    return {"negative-binomial": "negative binomial", "poisson": "Poisson", "tweedie": "Tweedie"}.get(
        family, family
    )


def confidence(evidence: Evidence) -> str:
    """The level of the limits. A multiplier of 2 is called 95%, as is usual."""
    level = 100 * (2 * ndtr(evidence.result.analysis.model.in_force.z) - 1)
    if level < 98.5:
        return f"{level:.0f}%"
    return f"{min(level, 99.9999):.6g}%" if level > 99.95 else f"{level:.3g}%"


def index_units(evidence: Evidence) -> str:
    analysis = evidence.result.analysis
    return {"absolute": analysis.units, "mean": "relative to its mean", "max": "relative to its maximum"}[
        analysis.report.scale
    ]


def facts(evidence: Evidence) -> Facts:
    result = evidence.result
    analysis, model = result.analysis, result.analysis.model
    years = result.survey.years.tolist()
    components = {name: _component(evidence, part) for name, part in result.components.items()}
    return {
        "name": result.name,
        "title": title_of(evidence),
        "survey": analysis.survey,
        "surveys": analysis.surveys,
        "species": analysis.species.common,
        "scientific": analysis.species.scientific,
        "stage": analysis.stage,
        "simulated": analysis.simulated,
        "confidential": analysis.confidential,
        "units": analysis.units,
        "index_units": index_units(evidence),
        "set": set_name(evidence),
        "sets": plural(set_name(evidence)),
        "analysis": analysis,
        "model": model,
        "conventions": model.in_force,
        "report": analysis.report,
        "family": family_label(model.family),
        "confidence": confidence(evidence),
        "components": components,
        "mixed": any(map(model.may_be_mixed, model.components)),
        "any_set_aside": any(part.final.set_aside for part in result.components.values()),
        "resampling": result.resampling,
        "trend": evidence.trend,
        "paired": evidence.paired,
        "checks": evidence.checks,
        "normality": evidence.normality,
        "mohn_rho": evidence.mohn_rho,
        "peels": max(len(evidence.retrospective) - 1, 0),
        "compared_peels": sum(
            math.isfinite(peel[years.index(year)]) for year, peel in list(evidence.retrospective.items())[1:]
        ),
        "families": [
            vars(score) | {"label": family_label(score.family), "clear": abs(score.gap) > 2 * score.gap_se}
            for score in evidence.families
        ],
        **_sets(evidence),
        **_years(evidence),
        **_factors(evidence),
        "lengths": _lengths(evidence),
    }


def _sets(evidence: Evidence) -> Facts:
    analysis, survey = evidence.result.analysis, evidence.result.survey
    account, data = survey.account, list(analysis.sources.values())
    removals = [
        vars(removal)
        | {"label": removal.subject if removal.kind == "rule" else analysis.label(removal.subject)}
        for removal in account.removals
    ]
    positive = int((survey.catch > 0).sum())
    return {
        "n": len(survey),
        "positive": positive,
        "proportion_positive": positive / len(survey),
        "catch": float(survey.catch.sum()),
        "read": sum(account.sets_read.values()),
        "account": account,
        "removals": removals,
        "lost_years": {analysis.label(name): years for name, years in account.lost_years.items()},
        "catch_as": list(dict.fromkeys(each.catch.text for each in data if each.catch)),
        "counted_as": list(
            dict.fromkeys(
                a.where.text for each in data if (a := each.animals) and a.where and not each.vessel
            )
        ),
        "year_as": list(dict.fromkeys(each.year.text for each in data if each.year)),
        "data_digest": digest(
            survey.years, survey.catch, survey.effort, *(v.codes for v in survey.variables.values())
        ),
        "effort_as": list(dict.fromkeys(each.effort.text for each in data if each.effort)),
    }


def _years(evidence: Evidence) -> Facts:
    survey, table = evidence.result.survey, evidence.shown
    years, rows = survey.years.tolist(), table.to_dict("records")
    estimated = table.dropna(subset="index").to_dict("records")
    withheld = survey.years[withheld_years(survey)].tolist()
    single = evidence.single_set and years[survey.year[evidence.single_set.position]]
    return {
        "single_year": None if single in withheld else single,
        "first_year": years[0],
        "last_year": years[-1],
        "years": years,
        "unsampled_years": sorted(set(range(years[0], years[-1])) - set(years)),
        "withheld_years": withheld,
        "years_without_catch": [row["year"] for row in rows if row["positive"] == 0],
        "years_without_zeros": [row["year"] for row in rows if row["positive"] == row["n"]],
        "years_without_estimate": [
            year for year in evidence.result.years_without_index if year not in withheld
        ],
        "years_without_cv": [year for year in evidence.result.years_without_cv if year not in withheld],
        "sampled": [row for row in rows if row["year"] not in withheld],
        "estimated": estimated,
        "with_cv": table.dropna(subset="cv").to_dict("records"),
        "peak": max(estimated, key=lambda row: row["index"], default=None),
        "low": min(estimated, key=lambda row: row["index"], default=None),
        "latest": estimated[-1] if estimated else None,
        "mean_index": float(table["index"].mean()),
        "r": evidence.result.estimate.r,
    }


def _factors(evidence: Evidence) -> Facts:
    result, found = evidence.result, []
    for name, variable in list(result.survey.variables.items())[1:]:
        spec, table = result.analysis.factors.get(name), description.frequencies(result.survey, name)
        kind = spec.kind if spec else "column"
        meanings = {}
        if spec:
            meanings = spec.bands or spec.seasons or {level: rule.text for level, rule in spec.rules.items()}
            meanings = meanings or {level: ", ".join(values) for level, values in spec.groups.items()}
            meanings = meanings or dict(
                zip(spec.names, break_names(spec.breaks) if spec.names else [], strict=True)
            )
        if spec and any(
            data.vessel and data.vessel.text.strip("`") in repr(spec.model_dump())
            for data in result.analysis.sources.values()
        ):
            meanings = {}  # they would name vessels
        found.append(
            {
                "label": result.analysis.label(name),
                "kind": kind,
                "source": spec and spec.source and spec.source.text,
                "units": spec and spec.units,
                "df": variable.df,
                "size": variable.size,
                "levels": [] if table["withheld"].all() else list(variable.levels),
                "meanings": {
                    level: text
                    for level, text in meanings.items()
                    if text not in (level, f"{level} to {level}")
                },
                "merged": result.survey.account.merged_levels.get(name, ()),
                "excluded": result.excluded.get(name),
            }
        )
    return {"factors": found}


def _component(evidence: Evidence, part: ComponentResult) -> Facts:
    fit, label = part.final.fit, evidence.result.analysis.label
    level = evidence.result.analysis.model.level
    chosen = [step for step in part.selection.steps if step.chosen]
    influences = evidence.influences.get(part.name, [])
    barred = {step.term: step.barred for step in part.selection.steps if step.barred and step.p < level}
    left_out = (dict(part.selection.skipped) | barred).items()
    return {
        "name": part.name,
        "label": component_label(evidence, part.name),
        "terms": [term_label(evidence, term) for term in part.final.terms],
        "formula": formula(evidence, part.final.terms),
        "dropped": [
            term_label(evidence, s.term) for s in chosen if s.drops and s.term not in part.final.terms
        ],
        "cv_terms": [term_label(evidence, term) for term in evidence.result.cv_terms.get(part.name, ())],
        "year_appended": part.selection.year_appended,
        "constant": part.selection.constant,
        "pct_diff": chosen[-1].pct_diff if chosen and not part.selection.year_appended else None,
        "skipped": [
            (term_label(evidence, t), FAILURES[why]) for t, why in left_out if t not in part.final.terms
        ],
        "set_aside": [_set_aside(evidence, aside) for aside in part.final.set_aside],
        "random": part.random and label(part.random),
        "tried": [label(trial.factor) for trial in part.trials if trial.factor],
        "failed": [label(trial.factor) for trial in part.trials if trial.factor and trial.failure],
        "year_test": next((test for test in part.tests if test.term == YEAR and test.p == test.p), None),
        "fit": fit,
        "theta": fit and getattr(fit.family, "theta", None),
        "power": fit and getattr(fit.family, "power", None),
        "at_limit": fit and at_limit(fit.family),
        "influence": {label(each.variable): each.overall for each in influences},
    }


def _set_aside(evidence: Evidence, aside: SetAside) -> Facts:
    survey = evidence.result.survey
    levels = [survey.variables[name].levels[code] for name, code in zip(aside.term, aside.level, strict=True)]
    return vars(aside) | {
        "is_year": aside.term == YEAR,
        "factor": term_label(evidence, aside.term),
        "level": " × ".join(levels),
        "withheld": level_is_withheld(survey, aside),
    }


def _lengths(evidence: Evidence) -> Facts | None:
    analysis, survey = evidence.result.analysis, evidence.result.survey
    if (lengths := description.public_lengths(survey)) is None:
        return None
    labels = [data.animals.length_label for data in analysis.sources.values() if data.animals]
    label = " or ".join(dict.fromkeys(labels))
    kind, _, units = (
        label.partition(" (") if label.count("(") == 1 and label.endswith(")") else (label, "", "")
    )
    shares = description.stage_shares(survey, lengths, analysis.stages)["share"].dropna()
    return description.length_summary(lengths.length, lengths.count) | {
        "label": label,
        "kind": kind[:1].lower() + kind[1:] if kind[1:2].islower() else kind,
        "units": f" {units.rstrip(')')}" if units else "",
        "stages": {name: share for name, share in shares.items() if name},
        "partial": survey.lengths is not None and len(lengths.set) < len(survey.lengths.set),
    }
