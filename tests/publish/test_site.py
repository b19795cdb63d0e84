import re
import shutil
from urllib.parse import unquote

from tests.archiving import ANALYSIS, CONFIDENTIAL, NUMBER, PAPER, contents, edit_json, freeze, make_paper


def page_of(site):
    page = (site / "index.html").read_text(encoding="utf-8")
    return page, [site / unquote(address) for address in re.findall(r'href="([^"]*)"', page)]


def test_papers_and_revisions_are_listed_with_links_that_work(tmp_path, cpue):
    paper = make_paper(tmp_path / "a", CONFIDENTIAL)
    first, _ = freeze(paper, withhold=False), freeze(paper, formats=["pdf"])
    shutil.copytree(first, tmp_path / "spare copy")
    other = make_paper(
        tmp_path / "b", ANALYSIS + "indices: {'50% #1': {}}", text=PAPER.replace("DW-01", "DW-02")
    )
    freeze(other, tmp_path / "b/submitted")
    for _ in range(2):
        assert "Listed 2 papers and 3 revisions" in cpue("site", tmp_path).stdout
    site = shutil.move(tmp_path / "_output/site", tmp_path / "published")
    page, links = page_of(site)
    assert re.findall(r'<th scope="row">([^<]*)', page) == ["2 (latest)", "1", "submitted"]
    assert page.index(NUMBER) < page.index("SEDAR00-DW-02") and page.count("Simulated data") == 3
    assert len(links) == 2 + 4 + 5 and all(path.is_file() for path in links)
    assert links[0].read_bytes() == b"the paper as pdf"
    assert re.search(r"^2003,+$", links[1].read_text(encoding="utf-8"), re.MULTILINE)
    assert not any(b"hull-" in raw for raw in contents(site).values())


def test_text_from_an_archive_stays_text_and_its_files_stay_in_the_site(tmp_path, cpue):
    archive = freeze(make_paper(tmp_path / "a"))
    edit_json(archive, "data/manifest.json", lambda m: m.update(title='<b>"5" & {{ 1 }}', number="../../x"))
    assert cpue("site", archive.parent, "--out", tmp_path / "site", "--title", "<i>").exit_code == 0
    page, links = page_of(tmp_path / "site")
    assert "&lt;b&gt;&#34;5&#34; &amp; {{ 1 }}" in page and "<i>" not in page
    assert links and all(path.resolve().is_relative_to((tmp_path / "site").resolve()) for path in links)


def test_papers_that_await_their_numbers_are_not_taken_for_one(tmp_path, cpue):
    for name in "ab":
        freeze(
            make_paper(tmp_path / name, text=PAPER.replace("00-DW-01", "##-DW-##").replace("An index", name))
        )
    assert "Listed 2 papers" in cpue("site", tmp_path).stdout


def test_a_damaged_archive_is_left_out_and_reported(tmp_path, cpue):
    paper = make_paper(tmp_path)
    freeze(paper)
    (freeze(paper) / "data/documents/paper.pdf").write_bytes(b"another paper")
    done = cpue("site", tmp_path, "--out", tmp_path / "site")
    assert done.exit_code == 1 and "paper.pdf: is not as it was archived" in done.stderr
    page, links = page_of(tmp_path / "site")
    assert "1 archive is damaged" in page and len(links) == 4


def test_nothing_of_the_authors_is_overwritten(tmp_path, cpue):
    archive = freeze(make_paper(tmp_path))
    (tmp_path / "index.html").write_bytes(b"mine")
    before = contents(tmp_path)
    assert "did not make it" in cpue("site", tmp_path, "--out", tmp_path).stderr
    assert "would alter the archive" in cpue("site", archive).stderr
    assert contents(tmp_path) == before


def test_a_confidential_archive_of_the_first_release_gets_a_warning(tmp_path, cpue):
    archive = freeze(make_paper(tmp_path, CONFIDENTIAL))
    assert cpue("site", tmp_path).stderr == ""
    edit_json(archive, "data/results/all/sets.json", lambda sets: sets.pop("withheld"))
    assert "can name a vessel" in cpue("site", tmp_path).stderr
