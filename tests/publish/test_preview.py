"""`cpue preview`, as a process of its own, seen through HTTP and in Chromium."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from http.client import HTTPConnection

import pytest

from tests.papers import FRONT, simulate, start, write_analysis

BODY = (
    '```{python}\nfrom cpue_lib import Paper\npaper = Paper()\n```\n\nOf `{python} paper.value("n")` sets.\n'
)
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


def get(port, path="/", **headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def wait_until(holds):
    deadline = time.monotonic() + 180
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.fixture(scope="module")
def preview(tmp_path_factory):
    root = tmp_path_factory.mktemp("preview")
    folder = start(root / "paper", BODY)
    write_analysis(folder, data={"sets": "../sets.csv"})
    (folder / "sets.csv").rename(root / "sets.csv")
    command = [sys.executable, "-m", "cpue_lib", "preview", str(folder), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield folder, int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])
        finally:
            process.terminate()


def test_it_follows_the_data_and_the_analysis_and_recovers_from_an_error(preview):
    folder, port = preview
    wait_until(lambda: "Of 480 sets" in get(port)[1])
    analysis = (folder / "analysis.yml").read_text("utf-8")
    (folder / "analysis.yml").write_text(analysis.replace("catch: sharks", "catch: '`<b>`'"), "utf-8")
    wait_until(lambda: "cannot be built" in get(port)[1])
    assert "&lt;b&gt;" in get(port)[1]
    assert "480" not in get(port)[1].partition("<script>")[0]
    (folder / "analysis.yml").write_text(analysis, "utf-8")
    wait_until(lambda: "Of 480 sets" in get(port)[1])
    simulate(years=5).to_csv(folder.parent / "sets.csv", index=False)
    wait_until(lambda: "Of 400 sets" in get(port)[1])


def test_it_serves_no_file_and_answers_to_no_other_name(preview):
    _, port = preview
    assert [get(port, path)[0] for path in ("/", "/analysis.yml", "/../sets.csv")] == [200, 404, 404]
    assert get(port, Host=f"example.invalid:{port}")[0] == 403


def test_a_port_that_is_taken_gets_a_message(preview, cpue):
    folder, port = preview
    result = cpue("preview", folder, "--no-browser", "--port", port)
    assert result.exit_code == 1
    assert f"port {port}: cannot be used" in result.output


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on the PATH")
def test_the_page_reloads_itself_in_chromium(preview, tmp_path):
    folder, port = preview
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--remote-debugging-port=0"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *flags, f"--user-data-dir={tmp_path}", f"http://127.0.0.1:{port}/"]
    told = tmp_path / "DevToolsActivePort"

    def titles():
        return [tab["title"] for tab in json.loads(get(int(told.read_text("utf-8").split()[0]), "/json")[1])]

    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as browser:
        try:
            wait_until(lambda: told.exists() and told.stat().st_size)
            for front, body, title in (
                (FRONT, BODY, "Catch of Squalus acanthias"),
                (FRONT, BODY + "See @fig-absent.", "The paper cannot be built"),
                (FRONT.replace("Catch", "Length"), BODY, "Length of Squalus acanthias"),
            ):
                (folder / "paper.qmd").write_text(front + body, "utf-8")
                wait_until(lambda title=title: title in titles())
        finally:
            browser.terminate()
