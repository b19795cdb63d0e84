"""The spatio-temporal index: the chosen terms fitted again with fields, and averaged over a grid."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cpue_lib.errors import CpueError, refuse
from cpue_lib.index.components import fit_components
from cpue_lib.index.effects import parts_of
from cpue_lib.index.estimators import glm
from cpue_lib.index.result import IndexResult
from cpue_lib.index.spatial.averaging import over_grid
from cpue_lib.index.spatial.parameters import fields_fit
from cpue_lib.index.spatial.refitting import GridRefitter
from cpue_lib.index.spatial.result import FieldsFit, SpatialResult
from cpue_lib.index.task import Task
from cpue_lib.models.component import Component
from cpue_lib.models.mixed import MixedFit
from cpue_lib.models.predictor import points_of
from cpue_lib.models.result import Final
from cpue_lib.models.rows import variables_of
from cpue_lib.models.spatial.effect import PLACE, FieldEffect
from cpue_lib.models.spatial.fields import Space
from cpue_lib.models.spatial.matern import Matern
from cpue_lib.progress import working
from cpue_lib.spec.families import ZERO
from cpue_lib.survey.result import Variable
from cpue_lib.survey.spatial.cells import extent
from cpue_lib.survey.spatial.domain import read_domain

_REMEDY = "The data may be too few for them. Try 'yearly: none', a coarser mesh, or another family."


def run(task: Task) -> IndexResult:
    survey, model = task.survey, task.analysis.model
    assert model.spatial is not None
    with working("Building the mesh and the grid"):
        domain = read_domain(task.analysis, survey, task.files, task.place)
    plain = glm.run(task)

    space = Space(
        Matern(domain.mesh), model.spatial.yearly, survey.years, domain.spacing, extent(domain.sets.km)
    )
    effect = FieldEffect(space, domain.at_sets.followed_by(domain.at_cells))
    place = Variable(np.arange(len(survey)), ("",) * len(survey))
    with_fields = [name for name in model.components if name != ZERO]  # extra zeros tell little of a field
    components = {
        name: Component(name, survey, model, [effect] if name in with_fields else [], {PLACE: place})
        for name in model.components
    }
    selections = {name: part.selection for name, part in plain.components.items()}
    try:
        with working("With fields"):
            results = fit_components(components, selections, task.place)
    except CpueError as error:
        problems = (
            replace(one, cause=f"with its fields, {one.cause}", remedy=_REMEDY) for one in error.problems
        )
        raise CpueError(*problems) from None

    finals = {name: part.final for name, part in results.items()}
    cells = points_of(domain.grid.variables) | {PLACE: len(survey) + np.arange(len(domain.grid.area))}
    refitter = GridRefitter(survey, model, components, finals, cells=cells, area=domain.grid.area)
    grid = over_grid(refitter.densities(finals), domain, model.in_force.z)
    if not np.isfinite(grid.whole.estimate.index).any():
        raise refuse(task.place, "no year has an estimable index", "Use fewer factors or merge their levels.")

    terms = [n for n in variables_of(t for final in finals.values() for t in final.terms) if n != "year"]
    random = dict.fromkeys(term for name in finals for term in model.random_effects.of(name))
    part = SpatialResult(
        domain=domain,
        fields=_fields({name: finals[name] for name in with_fields}, effect, model.in_force.z),
        grid=grid,
        without_fields=plain.estimate,
        from_grid=tuple(name for name in terms if name in cells),
        held=tuple(name for name in terms if name not in cells),
        effects={term: all(name in ("year", *cells) for name in term) for term in random},
        exact=effect.exact,
    )
    account = replace(survey.account, warnings=survey.account.warnings + domain.warnings)
    result = replace(plain, sets=replace(survey, account=account), components=results, refitter=refitter)
    return replace(
        result.with_estimate(grid.whole.estimate), parts=parts_of(components, finals) | {"spatial": part}
    )


def _fields(finals: Mapping[str, Final], effect: FieldEffect, z: float) -> dict[str, FieldsFit]:
    """A component has none where all its sets were set aside."""
    return {
        name: fields_fit(final.fit.engine, final.fit.part_of(effect).number, effect.space, z)
        for name, final in finals.items()
        if isinstance(final.fit, MixedFit)
    }
