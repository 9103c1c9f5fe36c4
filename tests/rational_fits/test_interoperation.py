"""Arrays, numbers, threads and subclasses that come from other libraries."""

import copy
import ctypes
import pickle
import subprocess
import sys

import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io

from thiele_interp import MinimaxFitter, ThieleInterpolator

X = np.linspace(0, 1, 30)
T = np.linspace(0.01, 0.99, 7)
EXP = ThieleInterpolator(X, np.exp(X))


def test_arrays_that_spell_out_their_byte_order(tmp_path):
    io.savemat(tmp_path / "t.mat", {"t": T, "z": T + 0j})
    stored = io.loadmat(tmp_path / "t.mat")
    from_c = np.ctypeslib.as_array((ctypes.c_double * 7)(*T))
    for t in (stored["t"][0], stored["z"][0], from_c, T.astype(">f8")):
        assert_allclose(EXP(t), np.exp(T), rtol=1e-14, atol=0)
        assert_allclose(EXP(t, 1), np.exp(T), rtol=1e-12, atol=0)
        assert_allclose(ThieleInterpolator(t, t * t)(0.3), 0.09, rtol=1e-13, atol=0)


def test_a_function_may_return_either_byte_order():
    def f(x):
        return np.exp(x).astype(">f8")

    assert_allclose(ThieleInterpolator.from_function(f, (0, 1))(T), np.exp(T), rtol=1e-13, atol=0)
    assert_allclose(MinimaxFitter(f, (-1, 1), 3).error, 1.5507e-7, rtol=1e-3, atol=0)


def test_a_pickle_with_unaligned_buffers():
    buffers = []
    data = pickle.dumps(EXP, protocol=5, buffer_callback=buffers.append)
    shifted = [memoryview(b"." + bytes(buffer.raw()))[1:] for buffer in buffers]
    assert_array_equal(pickle.loads(data, buffers=shifted)(T), EXP(T))


def test_a_daemon_thread_in_the_kernel_at_exit():
    code = """if True:
        import threading, time, numpy as np, thiele_interp
        x = np.linspace(0, 1, 10**5)
        r = thiele_interp.ThieleInterpolator(x, np.exp(x))
        def spin():
            while True: r(x)
        for _ in range(4): threading.Thread(target=spin, daemon=True).start()
        time.sleep(0.1)
    """
    assert subprocess.run([sys.executable, "-P", "-c", code]).returncode == 0


class Labelled(ThieleInterpolator):
    __slots__ = ("__dict__", "unit")


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))]
)
def test_a_subclass_keeps_its_attributes(clone):
    r = Labelled(X, np.exp(X))
    r.unit, r.name = "K", "probe"
    other = clone(r)
    assert (type(other), other.unit, other.name) == (Labelled, "K", "probe")
    assert_array_equal(other(T), r(T))


def test_masks_within_a_list():
    rows = [np.ma.masked_equal(np.where(np.arange(30) == k, -999, np.exp(X)), -999) for k in (3, 9)]
    assert_allclose(ThieleInterpolator(X, rows, axis=1)(T), [np.exp(T)] * 2, rtol=1e-13, atol=0)


def test_each_column_has_its_own_range():
    y = np.stack([np.exp(X), np.where(X > 0.8, np.nan, np.exp(X))], axis=1)
    r = ThieleInterpolator(X, y, extrapolate=False)
    assert_allclose(r(0.9), [np.exp(0.9), np.nan], rtol=1e-13, atol=0)
    assert_allclose(r.integrate(0, 0.9), [np.expm1(0.9), np.nan], rtol=1e-13, atol=0)


def test_missing_values_in_a_data_frame():
    frame = pd.DataFrame({"a": np.exp(X), "b": np.cos(X)}, dtype="Float64")
    frame.iloc[4, 1] = pd.NA
    assert_allclose(
        ThieleInterpolator(X, frame)(0.3), [np.exp(0.3), np.cos(0.3)], rtol=1e-13, atol=0
    )


def test_zeros_of_gmpy2():
    gmpy2 = pytest.importorskip("gmpy2")
    x = [gmpy2.mpfr(k) for k in range(5)]
    r = ThieleInterpolator(x, [v / (v + 1) for v in x])
    assert abs(r(gmpy2.mpfr(0))) < 1e-15
    assert abs(r(gmpy2.mpfr(9)) - 0.9) < 1e-14


@pytest.mark.usefixtures("fifty_digits")
def test_mpmath_takes_the_results():
    x = mpmath.linspace(0, 1, 6)
    r = ThieleInterpolator(x, [1 / (1 + v) for v in x])
    assert abs(mpmath.quad(r, [0, 1]) - mpmath.log(2)) < 1e-45
    assert abs(mpmath.log(r(0.5)) + mpmath.log(1.5)) < 1e-45
    assert isinstance(r(0.5).item(), mpmath.mpf)


def test_a_high_derivative_in_large_units():
    t = np.linspace(-1, 1, 30)
    truth = float(-mpmath.factorial(36) / mpmath.mpf(3) ** 37 / mpmath.mpf(10) ** 324)
    assert_allclose(
        ThieleInterpolator(1e9 * (t + 2), 1 / (t - 3))(2e9, 36), truth, rtol=1e-10, atol=0
    )


@pytest.mark.parametrize("key", ["version", "x", "rows", "components", "shape"])
def test_a_damaged_pickle_is_refused(key):
    state, blank = EXP.__getstate__(), object.__new__(ThieleInterpolator)
    with pytest.raises(ValueError, match="damaged"):
        blank.__setstate__({name: item for name, item in state.items() if name != key})
    with pytest.raises(ValueError, match="damaged"):
        blank.__setstate__(state | {"x": X[:5]})


def test_the_extension_leaves_subnormal_numbers_alone():
    assert np.float64(2.0**-1022) / 4 > 0
