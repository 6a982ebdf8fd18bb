"""The manual's examples and the example notebook work as they stand."""

import re
import subprocess
import sys
from pathlib import Path

import matplotlib.image
import nbformat
import pytest
from conftest import LINK, PROJECT
from nbclient import NotebookClient

import timebin


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (PROJECT / page).read_text("utf-8"), re.DOTALL)


def test_the_manuals_python_runs():
    timebin.simulate(LINK, out="run.ptu")
    for page in ("docs/python.md", "README.md"):
        Path("page.py").write_text("\n".join(blocks(page, "python")), "utf-8")
        subprocess.run([sys.executable, "page.py"], check=True)
    assert Path("key/alice.key").exists()


def test_ci_installs_as_the_manual_says():
    [install] = blocks("docs/python.md", "sh")
    assert install in (PROJECT / ".ci/python").read_text()


def executed(notebook):
    NotebookClient(notebook, timeout=600).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


#: Jupyter's own, about its paths and its event loop.
jupyter = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@jupyter
def test_the_notebook_draws_its_figure():
    outputs = executed(nbformat.read(PROJECT / "python/examples/figure.ipynb", 4))
    assert any(output.get("data", {}).get("text/html", "").startswith("<iframe") for output in outputs)
    assert re.fullmatch(r"At least [1-9]\.\d\d ebit a coincidence, and a key of [1-9][\d,]+ bits\.\n", outputs[-1].text)
    assert Path("figure.pdf").read_bytes().startswith(b"%PDF")
    assert matplotlib.image.imread("figure.png").shape[:2] == (440, 1400)


@jupyter
def test_a_notebook_gets_a_bar_that_is_wiped(monkeypatch):
    code = f"""
import time, timebin
def slowly(tags):
    for part in (tags[:1000], tags[1000:2000], tags[2000:]):
        time.sleep(0.5)
        yield part
result = timebin.run({LINK}, slowly(timebin.simulate({LINK}, progress=False)))
"""
    seen, process = [], NotebookClient.process_message

    def listen(client, message, *rest):
        seen.append(message["content"].get("data", {}).get("text/html", ""))
        return process(client, message, *rest)

    monkeypatch.setattr(NotebookClient, "process_message", listen)
    [left] = executed(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]))
    assert any(re.match(r"<progress></progress> run, \d+ s +[\d,]+ tags", html) for html in seen)
    assert left.data["text/html"] == ""
