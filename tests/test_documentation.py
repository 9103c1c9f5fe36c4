"""Every example that users read has to run."""

import doctest
import runpy
from pathlib import Path

import pytest
from matplotlib import pyplot

import thiele_interp

ROOT = Path(__file__).parents[1]


def name(path):
    return path.name


@pytest.mark.parametrize("page", [ROOT / "README.rst", ROOT / "docs" / "tutorial.rst"], ids=name)
def test_pages(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    pyplot.close("all")
    assert attempted
    assert not failed


@pytest.mark.parametrize(
    "cls",
    [
        thiele_interp.ThieleInterpolator,
        thiele_interp.MinimaxFitter,
        thiele_interp.LeastSquaresFitter,
        thiele_interp.Operator,
    ],
)
def test_docstrings(cls):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(cls, globs={}):
        runner.run(test)
    assert runner.tries
    assert not runner.failures


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=name)
def test_examples_save_a_figure(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if "import dask" in script.read_text(encoding="utf-8"):
        pytest.importorskip("dask")
    names = runpy.run_path(str(script))
    assert names.get("largest_error", 0) < 1e-10
    pyplot.close("all")
    assert list(tmp_path.glob("*.png"))
