"""From complete results to their public view. Nothing is withheld anywhere else."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

from cpue_lib.diagnostics.checks import Check
from cpue_lib.diagnostics.disclosure import Disclosure
from cpue_lib.diagnostics.evidence import Evidence, gather, of_parts
from cpue_lib.diagnostics.significance import trend
from cpue_lib.index.result import IndexResult
from cpue_lib.plugins import hook
from cpue_lib.results.view.account import Indices, account_view
from cpue_lib.results.view.diagnostics import DiagnosticsView, diagnostics_view
from cpue_lib.results.view.index import FrameView, IndexView
from cpue_lib.results.view.models import component_view
from cpue_lib.results.view.records import public_model_record, public_steps
from cpue_lib.results.view.sets import sets_view
from cpue_lib.results.view.withheld import Withheld, blanked
from cpue_lib.results.withholding.decide import decide
from cpue_lib.results.withholding.names import VesselNames
from cpue_lib.spec.load import Spec
from cpue_lib.spec.report import Report


def public_views(
    spec: Spec, results: Mapping[str, IndexResult], diagnose: bool = True
) -> dict[str, IndexView]:
    """Of all the indices of a paper. Without `diagnose`, the checks and diagnostics are left empty."""
    names, examine = VesselNames.of(results.values()), gather if diagnose else of_parts
    with threadpool_limits(1):  # one thread gives the same bits on every run
        disclosures = decide(spec, results, names)
        paper = [(results[name], disclosure) for name, disclosure in disclosures.items()]
        return {
            name: index_view(examine(results[name], disclosure), disclosure, names, paper)
            for name, disclosure in disclosures.items()
        }


def public_view(result: IndexResult) -> IndexView:
    """Of an index that is shown by itself."""
    spec = Spec("the analysis", Path(), {result.name: result.analysis})
    return public_views(spec, {result.name: result})[result.name]


def index_view(evidence: Evidence, disclosure: Disclosure, names: VesselNames, paper: Indices) -> IndexView:
    result = evidence.result
    analysis, table = names.settings(result.analysis), disclosure.table(result)
    components = {name: component_view(result, part, disclosure) for name, part in result.components.items()}
    sets, diagnostics = None, DiagnosticsView()
    if result.has_sets:
        sets = sets_view(result, analysis, account_view(result, disclosure, names, paper), disclosure)
    if sets and components:
        diagnostics = diagnostics_view(evidence, sets, components, disclosure)
    covariance = result.estimate.log_covariance.copy()
    covariance[disclosure.index_years] = covariance[:, disclosure.index_years] = np.nan
    withheld = Withheld(
        tuple(result.years[disclosure.years].tolist()),
        tuple(result.years[disclosure.index_years].tolist()),
        disclosure.totals,
    )
    resampling = result.resampling
    if resampling and any(part.guarded for part in components.values()):
        resampling = replace(blanked(resampling, "units"), restored=0)  # it would count withheld catches
    return IndexView(
        name=result.name,
        analysis=analysis,
        withheld=withheld,
        years=result.years,
        table=table,
        scaled=_scaled(table, analysis.report),
        log_covariance=covariance,
        mean_index=float(table["index"].mean()),
        confidence=float(2 * ndtr(analysis.model.in_force.z) - 1),
        trend=trend(result.years, table["index"].to_numpy()),
        r=result.estimate.r,
        resampling=resampling,
        frame=_frame(result, disclosure),
        disconnected=result.disconnected,
        detached_years={y: name for y, name in result.detached_years.items() if y not in withheld.years},
        warnings=tuple(map(names.warning, result.warnings)),
        checks=_checks(evidence, disclosure),
        sets=sets,
        components=components,
        steps=public_steps(result, components),
        model_record=public_model_record(result, components, disclosure.guard is not None),
        diagnostics=diagnostics,
        parts=_parts(evidence, disclosure),
    )


def _checks(evidence: Evidence, disclosure: Disclosure) -> dict[str, Check]:
    """The share of sets with a catch goes with the totals."""
    return {
        name: blanked(check, "figure") if disclosure.totals and name == "proportion_positive" else check
        for name, check in evidence.checks.items()
    }


def _frame(result: IndexResult, disclosure: Disclosure) -> FrameView | None:
    if (frame := result.frame) is None:
        return None
    view = FrameView(frame.size, frame.area, frame.file and disclosure.text(frame.file))
    return blanked(view, "size") if disclosure.guard and not frame.file else view


def _scaled(table: pd.DataFrame, report: Report) -> pd.DataFrame:
    """Relative values divide each series by its own mean or maximum over the years shown with an index."""
    table = table.copy()
    if report.nominal_cv == "sd":
        table["nominal_cv"] *= np.sqrt(table["n"])
    estimated = table.dropna(subset="index")[["index", "nominal"]]
    divisors = estimated.max() if report.scale == "max" else estimated.mean()
    for name in ("index", "lcl", "ucl", "nominal"):
        table[f"relative_{name}"] = table[name] / divisors["nominal" if name == "nominal" else "index"]
    return table


def _parts(evidence: Evidence, disclosure: Disclosure) -> dict[str, object]:
    views = {}
    for name, part in evidence.parts.items():
        build = hook("cpue_lib.results.parts", name, "view")
        if build and (view := build(part, evidence.result, disclosure)) is not None:
            views[name] = view
    return views
