"""Every example that users read has to run."""

import doctest
import runpy
from pathlib import Path

import pytest
from matplotlib import pyplot

import thiele_interp

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.rst", ROOT / "docs" / "tutorial.rst", ROOT / "docs" / "method.rst"]


def name(path):
    return path.name


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=name)
def test_pages(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    pyplot.close("all")
    assert attempted
    assert not failed


@pytest.mark.slow
@pytest.mark.parametrize(
    "cls",
    [
        thiele_interp.ThieleInterpolator,
        thiele_interp.MinimaxFitter,
        thiele_interp.LeastSquaresFitter,
        thiele_interp.Operator,
        thiele_interp.ThieleSpline,
        thiele_interp.ThieleLogSpline,
        thiele_interp.ThieleGridInterpolator,
    ],
)
def test_docstrings(cls):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(cls, globs={}):
        runner.run(test)
    assert runner.tries
    assert not runner.failures


# What each example has to find, from the names that it leaves.
RESULTS = {
    "analytic_continuation": lambda v: abs(v["r"].poles()[v["level"]] - (1.8 - 0.05j)) < 1e-3,
    "best_approximation": lambda v: abs(v["wave"].error / 1.7597e-8 - 1) < 1e-3,
    "calibration": lambda v: abs(v["unknown"] - 4.6 / 0.85) < 2 * v["margin"] < 2,
    "cross_section": lambda v: abs(v["found"] / v["exact"] - 1) < 1e-4 and v["covered"] > 0.75,
    "divergent_series": lambda v: abs(v["r"](1) - 0.596347362323194) < 1e-8,
    "equation_of_state": lambda v: all(
        v["errors"][title, "Thiele"] < 0.1 * v["errors"][title, "cubic"] for title in v["orders"]
    ),
    "float32_routine": lambda v: (
        abs(v["scope"]["log_kernel"](v["x"]) - v["truth"]) < 4 * v["ulp"]
    ).all(),
    "lookup_table": lambda v: all(
        v["errors"][title, "ThieleSpline"] < 0.5 * v["errors"][title, peer]
        for title in v["tables"]
        for peer in ("CubicSpline", "PchipInterpolator")
    ),
    "matrix_function": lambda v: (
        all(map(float.__le__, v["errors"], v["bounds"])) and v["errors"][-1] < 1e-8
    ),
    "multiport": lambda v: v["r"].rms < 2e-6 and not v["r"].passivity_violations().size,
    "newman": lambda v: v["largest"][-1] < 1e-9,
    "one_import": lambda v: all(
        v["errors"]["Thiele"][name] < 0.3 * error for name, error in v["errors"]["scipy"].items()
    ),
    "quickstart": lambda v: (
        abs(v["poles"][v["among_samples"]] - [-3, -2, -1, 0]).max() < 1e-10
        and abs(v["best"].error / 2.0852e-5 - 1) < 1e-4
        and v["errors"]["thiele_interp.interpolate"] < 0.01 * v["errors"]["scipy.interpolate"]
    ),
    "spectral_cube": lambda v: v["largest_error"] < 1e-10,
}


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=name)
def test_examples_save_a_figure(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for optional in ("dask", "numba", "skrf"):
        if f"import {optional}" in script.read_text(encoding="utf-8"):
            pytest.importorskip(optional)
    names = runpy.run_path(str(script))
    assert RESULTS[script.stem](names)
    pyplot.close("all")
    assert list(tmp_path.glob("*.png"))
