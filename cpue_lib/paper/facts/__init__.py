"""One index's public view as the plain values that the sentence templates use.

Authors' reworded templates use these names, so a name may be added but never removed.
"""

from typing import Any

from cpue_lib.paper.facts.models import model_facts
from cpue_lib.paper.facts.sets import set_facts
from cpue_lib.paper.facts.years import year_facts
from cpue_lib.paper.labels import confidence, index_units, set_name
from cpue_lib.paper.words import plural
from cpue_lib.plugins import hook
from cpue_lib.results.view.index import IndexView

Facts = dict[str, Any]
PARTS = "cpue_lib.paper.parts"


def facts(view: IndexView) -> Facts:
    analysis = view.analysis
    return {
        "name": view.name,
        "title": view.title,
        "survey": analysis.survey,
        "surveys": analysis.surveys,
        "species": analysis.species.common,
        "scientific": analysis.species.scientific,
        "stage": analysis.stage,
        "simulated": analysis.simulated,
        "confidential": analysis.confidential,
        "units": analysis.units,
        "index_units": index_units(view),
        "set": set_name(view),
        "sets": plural(set_name(view)),
        "analysis": analysis,
        "model": analysis.model,
        "conventions": analysis.model.in_force,
        "report": analysis.report,
        "confidence": confidence(view),
        "checks": view.checks,
        "parts": {name: _part(view, name) for name in view.parts},
        **year_facts(view),
        **set_facts(view),
        **model_facts(view),
    }


def _part(view: IndexView, name: str) -> object:
    describe = hook(PARTS, name, "facts")
    return describe(view.parts[name], view) if describe else view.parts[name]
