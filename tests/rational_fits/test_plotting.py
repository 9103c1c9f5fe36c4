import io
import pickle

import mpmath
import numpy as np
import pytest
from helpers import circle
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from thiele_interp import LeastSquaresFitter, MinimaxFitter, ThieleInterpolator


def sampled(f, x):
    return ThieleInterpolator(x, f(x))


FITS = {
    "poles": lambda: sampled(np.tan, np.linspace(0, 7, 200)),
    "decades": lambda: sampled(np.sqrt, np.geomspace(1e-10, 1, 500)),
    "circle": lambda: sampled(np.exp, circle(100)),
    "matsubara": lambda: sampled(lambda z: 1 / (z - 1), 1j * np.arange(1, 50)),
    "zero": lambda: ThieleInterpolator([1], [0]),
    "half-line": lambda: ThieleInterpolator.from_function(lambda x: np.exp(-x), (0, np.inf)),
    "minimax": lambda: pickle.loads(pickle.dumps(MinimaxFitter(np.sqrt, (0, 1), 8))),
    "exact": lambda: MinimaxFitter(lambda x: x + 1, (0, 1), 1, weight="relative"),
    "gaps": lambda: MinimaxFitter(np.sign, [(-1, -0.1), (0.1, 1)], (5, 4)),
    "samples": lambda: MinimaxFitter.from_samples(np.arange(30), np.arange(30) ** 0.5, 2),
    "complex": lambda: MinimaxFitter.from_samples(circle(99), np.exp(circle(99)), 2),
    "mpmath": lambda: MinimaxFitter(mpmath.exp, (mpmath.mpf(0), 1), 1),
}


def axes():
    return Figure(figsize=(4, 3), dpi=30).subplots()


def line(ax, label):
    [found] = (line for line in ax.lines if line.get_label().startswith(label))
    return found.get_xydata().T


@pytest.mark.slow
@pytest.mark.parametrize("name", FITS)
def test_every_kind_is_labelled_and_renders(name):
    r = FITS[name]()
    for kind in ("fit", "error", "poles", "convergence", "phase"):
        ax = axes()
        assert r.plot(kind, ax) is ax
        assert ax.get_xlabel()
        assert ax.get_ylabel()
        assert ax.get_legend().get_texts()
        ax.figure.savefig(io.BytesIO(), format="raw")


def test_the_line_breaks_at_poles_and_stays_in_bounds():
    ax = FITS["poles"]().plot(ax=axes(), c="red", linewidth=3)
    x, y = line(ax, "$r(x)$")
    assert_allclose(x[np.isnan(y)], [np.pi / 2, 3 * np.pi / 2], rtol=1e-12, atol=0)
    assert 3 < ax.get_ylim()[1] < 100
    assert (ax.lines[0].get_color(), ax.lines[0].get_linewidth()) == ("red", 3)


def test_decades_get_log_axes():
    ax = FITS["decades"]().plot(ax=axes())
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert sampled(np.exp, np.linspace(1e-9, 1, 100)).plot(ax=axes()).get_xscale() == "linear"


def test_minimax_draws_its_error_by_default():
    r = FITS["minimax"]()
    ax = r.plot(ax=axes())
    assert ax.get_xscale() == "symlog"
    assert_allclose(abs(line(ax, "peaks")[1]), np.full(18, r.error), rtol=1e-4, atol=0)
    assert_allclose(line(ax, "nodes")[0], r.nodes, rtol=0, atol=0)


def test_a_new_figure_is_made_but_not_shown(monkeypatch):
    monkeypatch.setattr(pyplot, "show", pytest.fail)
    ax = FITS["circle"]().plot("poles")
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


def test_bad_arguments():
    with pytest.raises(ValueError, match=r"`kind`.*'phase'"):
        FITS["zero"]().plot("surface")
    with pytest.raises(TypeError, match="`ax`"):
        FITS["zero"]().plot(ax=3)


def test_derivatives_and_antiderivatives_are_drawn():
    x = np.linspace(0, 3, 100)
    r = ThieleInterpolator(x, np.tan(x))
    t, drawn = r.derivative().plot(color="k").lines[0].get_data()
    calm = abs(t - np.pi / 2) > 1e-2
    assert_allclose(drawn[calm], np.cos(t[calm]) ** -2, rtol=1e-9, atol=0)
    t, drawn = r.antiderivative().plot().lines[0].get_data()
    assert_allclose(drawn, -np.log(np.cos(t)), rtol=1e-6, atol=1e-13)


def measured(components=None, **options):
    s = 1j * np.geomspace(0.1, 100, 80)
    y = np.stack([1 / (s**2 + s + 9), s / (s**2 + s + 9)], axis=1)[:, components or slice(None)]
    y = y + np.random.default_rng(0).normal(0, 1e-3, y.shape)
    return LeastSquaresFitter(s, y, 2, real=True, poles_in="left", **options)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["fit", "residuals", "error", "poles", "convergence", "bode"])
def test_least_squares_and_components(kind):
    x = 1j * np.arange(1, 30)
    plain = [ThieleInterpolator(x, 1 / (x[:, None] + [1, 2]))] * (kind != "residuals")
    for r in (measured(1), measured(), measured(shared_poles=True), *plain):
        ax = r.plot(kind, axes())
        assert ax.get_ylabel()
        assert ax.get_legend().get_texts()
        ax.figure.savefig(io.BytesIO(), format="raw")


def test_the_band_is_the_standard_error():
    x = np.linspace(0, 1, 40)
    r = LeastSquaresFitter(x, np.exp(x) + np.random.default_rng(0).normal(0, 0.01, 40), 1)
    t, edge = r.plot(ax=axes()).collections[0].get_paths()[0].vertices.T
    assert_allclose(abs(edge - r(t)), 1.96 * r.standard_error(t), rtol=1e-9, atol=0)


def test_bode():
    r = measured(1)
    ax = r.plot("bode", axes())
    (w, gain), (_, angle) = (panel.lines[0].get_data() for panel in ax.figure.axes)
    assert_allclose(
        10 ** (gain / 20) * np.exp(1j * np.radians(angle)), r(1j * w), rtol=1e-12, atol=0
    )
    with pytest.raises(ValueError, match="imaginary axis"):
        FITS["poles"]().plot("bode")
