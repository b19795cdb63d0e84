"""One component of an index: its sets, its response and its family."""

from collections.abc import Mapping, Sequence

import numpy as np

from cpue_lib.arrays import Floats, Ints
from cpue_lib.models.coding import Basis
from cpue_lib.models.design import Design
from cpue_lib.models.effects import Effect, RandomIntercepts
from cpue_lib.models.families import DISTRIBUTIONS
from cpue_lib.models.overlap import lone_years
from cpue_lib.models.pure_levels import set_aside
from cpue_lib.models.rows import Cells, Rows, SetAside, Term, variables_of
from cpue_lib.models.smooths import FEWEST_KNOTS, Smooth, knots_over
from cpue_lib.spec.model import Model
from cpue_lib.survey.result import Survey, Variable


class Component:
    def __init__(
        self,
        name: str,
        survey: Survey,
        model: Model,
        effects: Sequence[Effect] = (),
        extra_variables: Mapping[str, Variable] | None = None,
    ) -> None:
        """`effects` are random effects beyond those of the model's keys, which may read `extra_variables`."""
        self.name, self.model, self.variables = name, model, {**survey.variables, **(extra_variables or {})}
        self.conventions = model.in_force
        self.family = DISTRIBUTIONS[model.traits.components[name]](model)
        self.members = self.family.members(survey.catch)
        y, offset = self.family.response(survey.catch[self.members], survey.effort[self.members])
        weight, zeros = survey.weight[self.members], np.zeros(len(y))
        codes = {key: variable.codes[self.members] for key, variable in self.variables.items()}
        self.sets = Rows(codes, y, zeros, zeros + 1, weight / weight.mean(), offset)
        self.bases, self._lines, self._smooths = {}, {}, {}
        for key, variable in self.variables.items():
            if variable.values is None:
                continue
            values = variable.values[codes[key]]
            self.bases[key] = Basis.over(values, variable.df)
            if variable.knots:
                self._lines[key] = Basis.over(values, 1)
                if len(knots := knots_over(values, variable.knots)) >= FEWEST_KNOTS:
                    self._smooths[key] = Smooth(key, Basis(knots), variable.values)
        intercepts = [RandomIntercepts.of(term, self.variables) for term in model.random_effects.of(name)]
        self.random_effects: list[Effect] = [*intercepts, *effects]
        self._cells: dict[frozenset[str], Cells] = {}
        self._lone_years: dict[str, Ints] = {}

    def rows(self, names: Sequence[str], times: Floats | None = None) -> Rows:
        """The rows for models of these variables, counting each of the survey's sets `times` times."""
        if (key := frozenset(names)) not in self._cells:
            self._cells[key] = Cells(self.sets, names, by_response=not self.family.collapses)
        pooled = self.family.pools and self.conventions.binomial_rows == "cells"
        return self._cells[key].rows(None if times is None else times[self.members], pooled)

    def merged(self, rows: Rows, names: Sequence[str]) -> Rows:
        """Fewer rows for the same sets, for a model of only these variables. They are not pooled."""
        return Cells(rows, names, by_response=not self.family.collapses).rows()

    def design(self, terms: Sequence[Term], rows: Rows) -> Design:
        """For selection, in which a smooth stands as an unpenalized spline."""
        return Design(self.variables, self.bases, terms, rows)

    def final_design(self, terms: Sequence[Term], rows: Rows) -> Design:
        """Of a smooth it holds the straight line. The rest is among `effects`."""
        by_rows = self.model.average == "predictions"
        return Design(self.variables, self.bases | self._lines, terms, rows, by_rows)

    def effects(self, terms: Sequence[Term], mixed: bool = True) -> list[Effect]:
        """The smooths among these terms and, if the model is mixed, the random effects."""
        smooths = [smooth for name, smooth in self._smooths.items() if (name,) in terms]
        return [*smooths, *(self.random_effects if mixed else [])]

    def of_factors(self, terms: Sequence[Term]) -> list[Term]:
        """The terms that hold no covariate."""
        return [term for term in terms if all(self.variables[name].is_factor for name in term)]

    def set_aside(self, terms: Sequence[Term], rows: Rows) -> tuple[Rows, tuple[SetAside, ...]]:
        if not self.family.has_floor:
            return rows, ()
        return set_aside(rows, self.of_factors(terms), self.family.has_ceiling)

    def lone_years(self, name: str) -> Ints:
        """The years that share no level of this factor with another year, among all the survey's sets."""
        if name not in self._lone_years:
            year, variable = self.variables["year"], self.variables[name]
            compared = variable.is_factor and variable is not year
            self._lone_years[name] = lone_years(year.codes, variable.codes) if compared else year.codes[:0]
        return self._lone_years[name]

    def detached(self, terms: Sequence[Term]) -> dict[int, str]:
        """The years that these terms leave without an effect of their own, each with the factor at fault."""
        return {int(year): name for name in variables_of(terms) for year in self.lone_years(name)}

    def connected(self, terms: Sequence[Term], rows: Rows) -> Rows:
        """Without the detached years."""
        return rows.take(~np.isin(rows.codes["year"], list(self.detached(terms))))
