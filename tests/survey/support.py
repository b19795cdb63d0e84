"""Small analyses written from text, for the tests of reading."""

import re

import numpy as np
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.spec.expression import Expression
from cpue_lib.spec.load import load
from cpue_lib.survey.build import read_surveys

HEAD = "format: 1\nsurvey: test survey\nspecies: test shark\n"


class Folder:
    """A folder in which an analysis and its files are written and read."""

    def __init__(self, path):
        self.path = path

    def write(self, name, content):
        (self.path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return self.path / name

    def read_all(self, analysis, **files):
        for name, content in files.items():
            self.write(f"{name}.csv", content)
        return read_surveys(load(self.write("analysis.yml", HEAD + analysis)))

    def read(self, analysis, **files):
        return self.read_all(analysis, **files)["all"]

    def refusal(self, analysis, **files):
        with pytest.raises(CpueError) as caught:
            self.read_all(analysis, **files)
        return str(caught.value)


def levels(survey, name):
    """Each set's level, or value of a covariate."""
    variable = survey.variables[name]
    return np.asarray(variable.levels if variable.is_factor else variable.values)[variable.codes].tolist()


def warnings(survey):
    return "\n".join(map(str, survey.account.warnings))


def removed(survey):
    return {(removal.kind, removal.subject): removal.count for removal in survey.account.removals}


def followed(message, key):
    """The setting that a message recommends for this key, exactly as it is written there."""
    return re.search(rf"'({key}: .+?)'(?= beside| under| or|[.;,])", str(message))[1]


def values(scope, text):
    return [None if np.isnan(value) else value for value in scope.numbers(Expression(text))]


def names(scope, text):
    """Each row's level."""
    found = scope.labels(Expression(text))
    return [None if code < 0 else found.names[code] for code in found.codes]


def notes(scope):
    return "\n".join(map(str, scope.table.columns.notes))
