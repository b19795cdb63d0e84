import csv
import io

import pytest

from cpue_lib.spec.data import DataFile
from cpue_lib.survey.expressions.scope import Scope
from cpue_lib.survey.reading.columns import Columns
from cpue_lib.survey.reading.source import Files
from cpue_lib.survey.reading.table import Table
from tests.survey.support import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture
def scope_of(folder):
    """Opens a file, or a CSV made from columns of text, for expressions."""

    def opened(content, wanted=(), delimited_by=",", **options):
        if isinstance(content, dict):
            text = io.StringIO()
            rows = zip(*content.values(), strict=True)
            writer = csv.writer(text, delimiter=delimited_by)
            writer.writerows([["id", *content], *([i, *row] for i, row in enumerate(rows))])
            content = text.getvalue()
        path = folder.write("sets.csv", content) if isinstance(content, str | bytes) else content
        file = DataFile(file=path.name, **options)
        return Scope(Table.whole(Columns(Files(lambda _: path).open(file, wanted, "test"), file)))

    return opened
