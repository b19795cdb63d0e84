"""An archive's documents came from its data."""

import shutil

import pytest

from cpue_lib.files import checksum, read_text
from cpue_lib.publish.archive import create
from cpue_lib.publish.render import Rendered
from cpue_lib.results.fingerprint import fingerprint
from cpue_lib.results.revisions.snapshot import input_checksums
from cpue_lib.spec.load import load
from tests.archiving import CONFIDENTIAL, freeze, make_paper, replace_in, reseal, simulate, write_sets


def stamp(paper, salt=""):
    analysis = paper / "analysis.yml"
    return f"cpue-fingerprint-1:{fingerprint(read_text(analysis), input_checksums(load(analysis)), salt)}"


def engine_of(text):
    def render(folder, formats, engine, out, salt):
        for form in formats:
            (out / f"paper.{form}").write_text(text(folder, salt), encoding="utf-8")
        return Rendered("stand-in", (), ())

    return render


@pytest.mark.parametrize("edited", ["data", "analysis"])
def test_a_stale_document_is_never_packed(tmp_path, cpue, monkeypatch, edited):
    paper = make_paper(tmp_path)
    cached = stamp(paper)
    monkeypatch.setattr(create, "render", engine_of(lambda *_: cached))
    if edited == "data":
        write_sets(paper, simulate(2005))
    else:
        replace_in(paper / "analysis.yml", "hooks / 100", "hooks")
    done = cpue("archive", paper)
    assert done.exit_code == 1 and "its PDF was made from another analysis or other data" in done.stderr
    assert not (tmp_path / "archives").exists()


@pytest.mark.parametrize("replacement", ["earlier revision", "no fingerprint"])
def test_a_replaced_document_fails_even_without_the_data(tmp_path, cpue, monkeypatch, replacement):
    monkeypatch.setattr(create, "render", engine_of(stamp))
    paper = make_paper(tmp_path, CONFIDENTIAL)
    first = create.create_archive(paper).folder
    write_sets(paper, simulate(2005))
    second, pdf = create.create_archive(paper).folder, "data/documents/paper.pdf"
    assert stamp(paper) != (second / pdf).read_text("utf-8")  # it is salted
    done = cpue("verify", second)
    assert done.exit_code == 3 and "paper.docx came from the archived data" in done.stdout
    shutil.copy(first / pdf if replacement == "earlier revision" else paper / "paper.qmd", second / pdf)
    reseal(second)
    done = cpue("verify", second)
    assert done.exit_code == 1 and "a document did not come from the archived data" in done.stdout


def test_without_a_fingerprint_the_printed_checksums_decide(tmp_path, cpue):
    archive = freeze(make_paper(tmp_path))
    assert "no record of their data in paper.pdf, paper.html" in cpue("verify", archive).stdout
    for printed, status in ((checksum(tmp_path / "data/sets.csv"), 0), ("0" * 64, 1)):
        html = f'<div class="provenance">\n<p>sets.csv: <code>{printed}</code></p>\n</div>'
        (archive / "data/documents/paper.html").write_text(html, encoding="utf-8")
        reseal(archive)
        assert cpue("verify", archive).exit_code == status
