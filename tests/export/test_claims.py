"""What is claimed holds for the very thing that is returned."""

import re
import shutil

import numpy as np
import pytest
from accuracy import exports, minimax_claims
from matplotlib import dates
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from thiele_interp import LeastSquaresFitter, MinimaxFitter, ThieleInterpolator

S = 1j * np.linspace(0.1, 5, 200)
Z = np.exp(1j * np.linspace(0, np.pi, 200))


@pytest.mark.parametrize(
    ("f", "interval", "degree"),
    [(np.sin, (-4, 4), 5), (np.cos, (0.8, 3.1), (5, 6)), (np.cos, (-5, 5), (4, 6))],
)
def test_relative_error_with_zeros_between_floats(f, interval, degree):
    r = MinimaxFitter(f, interval, degree, weight="relative")
    zeros = np.arange(-3, 4) * np.pi / 2
    t = np.concatenate([np.linspace(*interval, 20_000), zeros, np.nextafter(zeros, 9)])
    t = t[(interval[0] <= t) & (t <= interval[1]) & (abs(t) > 1e-300)]
    assert r.converged
    assert_allclose(abs(r(t) / f(t) - 1).max(), r.error, rtol=1e-3, atol=0)


def test_a_decaying_type_cannot_reach_a_limit():
    r = MinimaxFitter(np.arctan, (0, np.inf), (3, 4))
    assert_allclose([r.error, r.lower_bound], np.pi / 2, rtol=1e-4, atol=0)


@pytest.mark.slow
def test_an_inner_cusp_takes_few_iterations():
    r = MinimaxFitter.for_error(np.cbrt, (-1, 5), 4e-3)
    assert r.converged
    assert r.degree == (15, 15)
    assert r.n_iter < 100


@pytest.mark.slow
def test_a_slice_of_the_sweep_of_claims():
    rows = [minimax_claims.outcome(seed) for seed in range(5000, 5030)]
    assert [row for row in rows if row[2]] == []
    assert sum(row[1] is False for row in rows) <= 2


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("cc") and shutil.which("gfortran")), reason="no compiler")
@pytest.mark.parametrize("seed", range(5000, 5009))
def test_a_slice_of_the_sweep_of_forms(seed):
    outcomes = dict(exports.outcomes(seed)[1])
    assert "silent miss" not in outcomes.values()
    assert outcomes["to_function"] == outcomes["c, float64"] == "right"


@pytest.mark.parametrize("taps", [[0.25] * 4, [0] * 6 + [1], np.hanning(15)[1:-1]])
def test_a_moving_average_as_a_state_space(taps):
    r = LeastSquaresFitter(Z, np.polyval(taps[::-1], 1 / Z), real=True, poles_in="disc")
    impulse = signal.dimpulse(r.to_state_space(), n=len(taps) + 3)[1][0][:, 0]
    assert_allclose(impulse, [*taps, 0, 0, 0], rtol=0, atol=1e-10)


@pytest.mark.parametrize("bottom", [[1, 0, 0, 0], [1, 0, 4, 0, 4], [1, 4, 6, 4, 1]])
def test_multiple_poles_as_a_state_space(bottom):
    system = LeastSquaresFitter(S, 1 / np.polyval(bottom, S), real=True).to_state_space()
    t = np.linspace(0, 3, 50)
    assert_allclose(
        signal.step(system, T=t)[1], signal.step(([1], bottom), T=t)[1], rtol=0, atol=1e-7
    )


@pytest.mark.parametrize(
    "design",
    [signal.ellip(5, 1, 40, 2, analog=True), signal.butter(4, [1, 2], "bandpass", analog=True)],
)
def test_a_real_fit_goes_into_scipy_signal(design):
    y = signal.freqs(*design, S.imag)[1]
    r = LeastSquaresFitter(S, y, real=True)
    zeros, poles, (p, q) = r.zeros(), r.poles(), r.to_polynomials()
    assert_array_equal(np.sort(zeros.conj()), zeros)
    assert p.coef.dtype == q.coef.dtype == float
    p, q = p.convert().coef, q.convert().coef
    sections = signal.zpk2sos(zeros, poles, p[-1] / q[-1], analog=True)
    values = np.prod([np.polyval(row[:3], S) / np.polyval(row[3:], S) for row in sections], axis=0)
    assert_allclose(values, y, rtol=0, atol=1e-9)


def test_inputs_that_float32_cannot_tell_apart():
    r = ThieleInterpolator(1.7e9 + np.arange(50.0), np.exp(np.arange(50) / 50))
    with pytest.warns(RuntimeWarning, match="cannot tell inputs apart"):
        assert "rounding of x" in " ".join(r.to_code(dtype="float32").split())


@pytest.mark.slow
@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize(("power", "start"), [(1, 0), (2, -np.inf)])
def test_code_holds_up_to_the_largest_float(dtype, power, start):
    r = MinimaxFitter.for_error(lambda x: np.exp(-(x**power)), (start, np.inf), 1e-7)
    exec(r.to_code("python", dtype=dtype), scope := {})
    x = np.append(np.geomspace(1e-3, 1e38, 500), np.finfo(dtype).max).astype(dtype)
    truth = np.exp(-(np.minimum(x, 100).astype(float) ** power))
    assert_allclose(scope["r"](x), truth, rtol=0, atol=2e-6 if dtype == "float32" else 1e-7)


def test_fortran_lines_are_short():
    x = np.linspace(0, 1, 200)
    source = ThieleInterpolator(1e9j * x, np.exp(-30j * x)).to_code("fortran", name="f" * 63)
    assert max(map(len, source.splitlines())) <= 132


@pytest.mark.parametrize(
    ("language", "name"),
    [("c", "sqrt"), ("c", "conj"), ("c", "asm"), ("c", "expf"), ("fortran", "KIND")],
)
def test_names_that_are_taken(language, name):
    with pytest.raises(ValueError, match=r"`name`.*has taken"):
        ThieleInterpolator([0, 1], [0, 1]).to_code(language, name=name)


def test_integer_arguments():
    x = np.linspace(0, 120, 200)
    r = ThieleInterpolator(x, 1 / (1 + x * x / 900))
    exec(r.to_code("python"), scope := {})
    for f in (r.to_function(), scope["r"]):
        assert_allclose(f(np.array([100], "i1")), 9 / 109, rtol=1e-13, atol=0)


def test_a_relative_error_is_claimed_only_if_it_holds():
    x = np.geomspace(1e-6, 1, 100)
    source = ThieleInterpolator(x, np.cos(3 * x) / x**2).to_code()
    assert re.search(r"Largest (\w+)", source)[1] == "absolute"


@pytest.mark.parametrize("order", [4, 6, 8])
@pytest.mark.parametrize("size", [218, 256, 319])
def test_no_integral_across_a_pole_of_high_order(order, size):
    x = np.linspace(0, 1, size)
    with pytest.raises(ValueError, match="pole"):
        ThieleInterpolator(x, (x - 0.3417) ** -order).integrate(0, 1)


@pytest.mark.parametrize("periods", [14, 19, 28])
def test_a_sine_has_no_zeros_off_the_axis(periods):
    x = np.linspace(-1, 1, 1000)
    zeros = ThieleInterpolator(x, np.sin(periods * np.pi * x)).zeros()
    assert not ((abs(zeros.real) < 1) & (abs(zeros.imag) > 1e-9) & (abs(zeros.imag) < 0.3)).any()


DAYS = np.datetime64("2024-01-01") + np.arange(20)


def test_masked_dates_are_dropped():
    y = np.where(np.arange(20) == 7, 1e6, np.arange(20.0) ** 2)
    masked = np.ma.array(DAYS, mask=np.arange(20) == 7)
    r = ThieleInterpolator(masked, y)
    assert_allclose(r(DAYS[7]), 49, rtol=1e-12, atol=0)
    assert np.isnan(r(masked)[7])


@pytest.mark.parametrize("kind", ["m8[ps]", "m8[fs]", "m8[as]", "M8[ps]"])
def test_instants_finer_than_a_nanosecond(kind):
    x = np.arange(40).astype(kind)
    r = ThieleInterpolator(x, np.exp(np.arange(40) / 40))
    assert np.isin(r.nodes, x).all()
    assert np.unique(r.nodes).size == r.nodes.size
    assert_allclose(r(x[7]), np.exp(7 / 40), rtol=1e-13, atol=0)


def test_a_second_bode_plot_shares_both_panels():
    ax = Figure().subplots()
    for pole in (1, 2):
        ThieleInterpolator(S, 1 / (S + pole)).plot("bode", ax=ax)
    assert [len(panel.lines) for panel in ax.figure.axes] == [4, 4]


@pytest.mark.parametrize("kind", ["fit", "error", "residuals"])
def test_dates_get_a_date_axis(kind):
    r = LeastSquaresFitter(DAYS, np.sqrt(np.arange(1.0, 21)).round(2))
    ax = r.plot(kind, Figure().subplots())
    assert isinstance(ax.xaxis.get_major_locator(), dates.AutoDateLocator)
    assert_allclose(ax.get_xlim(), dates.date2num(DAYS[[0, -1]]), rtol=0, atol=2)
