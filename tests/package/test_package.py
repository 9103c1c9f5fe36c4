"""The package as a whole: imports, backends, signals, memory and stored pickles."""

import os
import pickle
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import stored_pickle, wave
from numpy.testing import assert_allclose

import thiele_interp
from thiele_interp import ThieleInterpolator
from thiele_interp._arithmetic.lazy import lazy


def run(code, **environment):
    command = [sys.executable, "-P", "-c", code]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_public_names():
    names = {name for name in dir(thiele_interp) if not name.startswith("_")}
    assert names == set(thiele_interp.__all__)
    assert all(getattr(thiele_interp, name).__name__ == name for name in names)
    assert issubclass(thiele_interp.ConvergenceWarning, RuntimeWarning)
    assert issubclass(thiele_interp.SpuriousPoleWarning, RuntimeWarning)


def test_a_plain_fit_imports_only_numpy():
    code = (
        "import sys, thiele_interp as t; t.ThieleInterpolator([0, 1, 2, 3], [1, 2, 4, 9]).poles();"
        "print({'matplotlib', 'mpmath', 'scipy'} & set(sys.modules))"
    )
    assert run(code).stdout == "set()\n"


@pytest.mark.slow
def test_plotting_a_fraction_does_not_import_the_splines():
    code = (
        "import sys, thiele_interp as t; t.ThieleInterpolator([0, 1, 2, 3], [1, 2, 4, 9]).plot();"
        "print('scipy.interpolate' in sys.modules)"
    )
    assert run(code).stdout == "False\n"


def test_threads_do_not_wait_for_each_other_s_attributes():
    barrier = threading.Barrier(2, timeout=30)

    class Fit:
        @lazy
        def poles(self):
            return barrier.wait()  # it passes only with both threads inside

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda fit: fit.poles, [Fit(), Fit()])) == [0, 1]


@pytest.mark.slow
def test_choice_of_backend():
    code = "import thiele_interp; print(thiele_interp.backend())"
    unbuilt = "import sys; sys.modules['thiele_interp._kernels._native'] = None;" + code
    assert run(code, THIELE_INTERP_BACKEND="numpy").stdout == "numpy\n"
    assert run(unbuilt, THIELE_INTERP_BACKEND="").stdout == "numpy\n"
    assert "was not built" in run(unbuilt, THIELE_INTERP_BACKEND="compiled").stderr
    assert "not 'fast'" in run(code, THIELE_INTERP_BACKEND="fast").stderr


@pytest.mark.parametrize(
    "call",
    [
        "ThieleInterpolator(x, y, max_nodes=10**5, workers=2)",
        "LeastSquaresFitter(x[:20000], y[:20000], 150, workers=2)",
    ],
)
def test_workers_stop_at_ctrl_c(call):
    code = f"""if True:
        import signal, threading, numpy as np
        from thiele_interp import *
        from thiele_interp._kernels import threads

        class Event(threading.Event):
            def is_set(self):  # a worker is asking, so it is well into its fit
                if not super().is_set() and first.acquire(blocking=False):
                    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
                    self.wait(60)
                    print("cancelled" if super().is_set() else "not cancelled")
                return super().is_set()

        first, threads.Event = threading.Lock(), Event
        signal.signal(signal.SIGINT, signal.default_int_handler)
        x, y = np.arange(10**5), np.random.default_rng(0).random((10**5, 2))
        {call}
    """
    done = run(code)
    assert done.stdout == "cancelled\n"
    assert "KeyboardInterrupt" in done.stderr


@pytest.mark.slow
def test_a_long_fit_answers_ctrl_c():
    # Left alone, this fit would take minutes. The timer can only fire if the GIL is released.
    code = """if True:
        import _thread, threading, numpy as np, thiele_interp
        y = np.random.default_rng(0).random(10**6)
        threading.Timer(0.3, _thread.interrupt_main).start()
        thiele_interp.ThieleInterpolator(np.arange(y.size), y, max_nodes=10**5)
    """
    stderr = run(code).stderr
    assert "KeyboardInterrupt" in stderr
    assert "in greedy" in stderr


@pytest.mark.parametrize("convert", [np.asarray, lambda t: t[::-1], lambda t: t.astype("f")])
def test_evaluation_needs_little_more_than_its_output(convert):
    x, t = np.linspace(0, 1, 50), convert(np.linspace(0, 1, 10**6))
    r = ThieleInterpolator(x, np.exp(x))
    tracemalloc.start()
    size = r(t).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.25 * size


def test_pickles_of_format_version_1_open():
    stored = stored_pickle("version_1.pickle")
    t = np.linspace(0.1, 1, 9)
    assert_allclose(stored["plain"](t), np.exp(t), rtol=1e-14, atol=0)
    assert_allclose(stored["extended"](t), np.sin(130 * t), rtol=0, atol=1e-12)
    assert_allclose(stored["components"](t), [np.exp(1j * t), 1 / (t + 1)], rtol=1e-13, atol=0)
    assert np.isnan(stored["components"](2)).all()
    assert_allclose(stored["antiderivative"](t), np.expm1(t), rtol=1e-14, atol=0)
    assert_allclose(stored["partial_fractions"].poles, [-1], rtol=1e-13, atol=0)
    assert_allclose(stored["minimax"].error, 6.5382e-5, rtol=1e-4, atol=0)
    assert_allclose(stored["minimax"](t), np.cosh(t), rtol=0, atol=6.54e-5)
    assert abs(stored["mpmath"](0.5) - 2 / 3) < 1e-15


def test_a_pickle_from_the_future_is_refused():
    x = np.linspace(-1, 2, 200)
    r = ThieleInterpolator(x, wave(x))
    with pytest.raises(ValueError, match=r"format version 99.*Upgrade"):
        r.__setstate__(r.__getstate__() | {"version": 99})


def test_pickles_of_format_version_2_open():
    stored = stored_pickle("version_2.pickle")
    t, s = np.linspace(0.1, 1, 9), 1j * np.linspace(0.1, 1, 9)
    assert_allclose(stored["relative"](40 * t), np.exp(-40 * t), rtol=1e-12, atol=0)
    assert stored["relative"](np.inf) == 0
    assert_allclose(stored["dates"](np.datetime64("2024-01-02T12")), 2.25, rtol=1e-13, atol=0)
    assert_allclose(stored["function"](t), [np.exp(t), t], rtol=1e-13, atol=0)
    assert_allclose(stored["union"].error, 8.952e-5, rtol=1e-3, atol=0)
    system = stored["least_squares"]
    assert_allclose(system.poles(), [-2, -1], rtol=1e-3, atol=0)
    assert_allclose(stored["component"](s), s / (s + 1) / (s + 2), rtol=1e-4, atol=0)
    assert_allclose(
        stored["component"].standard_error(s), system.standard_error(s)[:, 1], rtol=1e-12, atol=0
    )


def test_pickles_of_format_version_3_open():
    stored = stored_pickle("version_3.pickle")
    t = np.linspace(0.1, 1, 9)
    assert_allclose(stored["packed"](t).T, [np.exp(t), 1 / (t + 1), t**3], rtol=1e-13, atol=0)
    assert_allclose(stored["packed"].component(1).poles(), [-1], rtol=1e-12, atol=0)
    assert_allclose(stored["passive"](1j * t), 2 + 1 / (1j * t + 1), rtol=1e-10, atol=0)
    assert not stored["passive"].passivity_violations().size  # as an impedance
    assert_allclose(stored["series"](t), np.exp(t), rtol=1e-13, atol=0)


@pytest.mark.slow
def test_many_components_are_pickled_as_arrays():
    x, rates = np.linspace(0, 1, 30), np.linspace(0.5, 2, 2000)
    y = np.exp(x[:, None] * rates)
    y[:, 7] = np.tan(3 * x)  # takes more than one greedy run
    r, buffers = ThieleInterpolator(x, y), []
    again = pickle.loads(pickle.dumps(r, 5, buffer_callback=buffers.append), buffers=buffers)
    assert len(buffers) < 200
    assert (again(0.31) == r(0.31)).all()
    assert abs(again.component(7).poles() - np.pi / 6).min() < 1e-9
