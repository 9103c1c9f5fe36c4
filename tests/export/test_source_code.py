"""Exported code is compiled, run, and held to the error that its comment states."""

import functools
import pickle
import re
import shutil
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from helpers import circle, wave
from numpy.testing import assert_allclose

from thiele_interp import LeastSquaresFitter, MinimaxFitter, ThieleInterpolator

X = np.linspace(-1, 1, 400)
S = 1j * np.linspace(0, 8, 200)
NOISE = np.random.default_rng(0).normal(0, 1e-3, 200)


def best(f, interval, degree, **options):
    return lambda: (MinimaxFitter(f, interval, degree, **options), f)


def table(f, x, **options):
    return lambda: (r := ThieleInterpolator(x, f(x), **options), r)


CASES = {
    "rational": (best(np.exp, (-1, 1), 3), -1, 1),
    "odd, relative": (best(np.sin, (-0.8, 0.8), (7, 0), weight="relative"), -0.8, 0.8),
    "even": (best(np.cos, (-3, 3), (4, 6)), -3, 3),
    "odd with an offset": (best(lambda x: 1 + np.tanh(x - 5), (1, 9), 5), 1, 9),
    "zero at an end": (best(np.log, (1, 2), 3, weight="relative"), 1, 2),
    "zero between floats": (best(np.sin, (0, np.pi), (8, 0), weight="relative"), 0, np.pi),
    "clustered poles": (best(np.sqrt, (0, 1), 16), 0, 1),
    "high degree": (best(lambda x: abs(x - 0.3), (-1, 1), (150, 0)), -1, 1),
    "half-line": (best(lambda x: np.exp(-x), (0, np.inf), 6), 0, 500),
    "two intervals": (best(np.sign, [(-1, -0.1), (0.1, 1)], (7, 6)), 0.1, 1),
    "double-double": (table(lambda x: np.sin(130 * x), np.linspace(0, 1, 600)), 0, 1),
    "wave": (table(wave, X), -1, 1),
    "large units": (table(lambda x: 1e-9 * np.exp(x / 1e9), (X + 4) * 1e9), 3e9, 5e9),
    "wide range": (table(np.exp, 20 * X, weight="relative"), -20, 20),
    "constant": (table(lambda x: 0 * x - 2.5, X), -1, 1),
    "polynomial": (table(lambda x: x**3 - x, X), -1, 1),
    "complex values": (table(lambda x: np.exp(5j * x), X), -1, 1),
    "complex points": (table(lambda s: np.exp(-s) / (s + 1), S), 0, 8j),
    "least squares": (
        lambda: (r := LeastSquaresFitter(S, 9 / (S * S + S + 9) + NOISE, real=True), r),
        0,
        8j,
    ),
}


@functools.cache
def case(name):
    return CASES[name][0]()


def compiled(command, source, suffix, x, kind, folder):
    if shutil.which(command[0]) is None:
        pytest.skip(f"there is no {command[0]}")
    (folder / f"main{suffix}").write_text(source)
    x.tofile(folder / "in")
    subprocess.run(
        [*command, "-O2", "-Werror", f"main{suffix}", "-o", "main", "-lm"], cwd=folder, check=True
    )
    subprocess.run([folder / "main"], cwd=folder, check=True)
    return np.fromfile(folder / "out", kind)


def run_c(source, x, kind, folder):
    takes, gives = (
        {"f": "float", "d": "double"}[c.lower()] + " complex" * c.isupper()
        for c in (x.dtype.char, kind)
    )
    source += f"""#include <stdio.h>
    int main(void) {{
        FILE *in = fopen("in", "rb"), *out = fopen("out", "wb");
        {takes} x;
        while (fread(&x, sizeof x, 1, in)) {{ {gives} y = r(x); fwrite(&y, sizeof y, 1, out); }}
        return fclose(out);
    }}\n"""
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Wdouble-promotion", "-Wshadow"]
    return compiled(["cc", *flags], source, ".c", x, kind, folder)


def run_fortran(source, x, kind, folder):
    takes = {"f": "real(4)", "d": "real(8)", "F": "complex(4)", "D": "complex(8)"}[x.dtype.char]
    source = f"""program main
    {takes} :: points({x.size})
    integer :: i
    open(10, file="in", access="stream")
    open(11, file="out", access="stream", status="replace")
    read(10) points
    write(11) (r(points(i)), i = 1, size(points))
    contains\n{source}end program\n"""
    return compiled(["gfortran", "-std=f2008", "-Wall", "-Wextra"], source, ".f90", x, kind, folder)


def run_python(source, x, kind, folder):
    exec(source, scope := {})
    values = scope["r"](x)
    assert values.dtype == kind
    return values


RUNNERS = {"c": run_c, "fortran": run_fortran, "python": run_python}


@pytest.mark.slow
@pytest.mark.parametrize("language", RUNNERS)
@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("name", CASES)
def test_the_stated_error_holds(name, dtype, language, tmp_path):
    (r, f), (a, b) = case(name), CASES[name][1:]
    source, kind = r.to_code(language, dtype=dtype), np.dtype(dtype).char
    t = a + (b - a) * np.random.default_rng(1).random(4000)
    x = t.astype(kind.upper() if np.iscomplexobj(t) else kind)
    truth = f(x.astype(t.dtype))
    values = RUNNERS[language](
        source, x, kind.upper() if np.iscomplexobj(truth) else kind, tmp_path
    )
    measure, stated = re.search(r"Largest (\w+) error (\S+)", source).groups()
    errors = abs(values - truth) / (abs(truth) if measure == "relative" else 1)
    size = 1 if measure == "relative" else abs(truth).max()
    # The truth has its own rounding: an ulp for a function, and some tens for a fit.
    assert errors.max() <= float(stated) + size * (1e-14 if f is r else 2e-16)
    assert float(stated) <= 1.02 * getattr(r, "error", 0) + 300 * np.finfo(dtype).eps * size


def test_the_form_is_cheap():
    source = case("odd, relative")[0].to_code("python")
    assert "/" not in source
    assert source.count("*") == 5


def test_rounding_together_beats_rounding_apart():
    r, t = MinimaxFitter(np.exp2, (0, 1), (7, 0)), np.linspace(0, 1, 2000)
    source = r.to_code("python", dtype="float32").replace("float32(x)", "x")
    exec(source, scope := {})
    apart = r.to_polynomials()[0].convert().coef.astype("f").astype(float)
    assert (
        abs(scope["r"](t) - np.exp2(t)).max()
        < abs(np.polyval(apart[::-1], t) - np.exp2(t)).max() / 2
    )


def test_code_that_loses_the_fit_is_warned_of():
    r = ThieleInterpolator(X + 1e5, np.sin(9 * X) / (1e-4 + X**2))
    with pytest.warns(RuntimeWarning, match="far more than the fit's own"):
        r.to_code(dtype="float32")


@pytest.mark.parametrize(
    ("language", "name"),
    [("c", "2f"), ("c", "double"), ("c", "é"), ("c", "f(){}"), ("fortran", "_f"),
     ("fortran", "f" * 64), ("python", "lambda"), ("python", "f\n"), ("c", 3)],
)  # fmt: skip
def test_bad_names(language, name):
    with pytest.raises(ValueError, match="`name`"):
        case("rational")[0].to_code(language, name=name)


def test_other_bad_arguments():
    with pytest.raises(ValueError, match="`language`"):
        case("rational")[0].to_code("cobol")
    with pytest.raises(ValueError, match="`dtype`"):
        case("rational")[0].to_code(dtype="float16")
    with pytest.raises(ValueError, match="component"):
        ThieleInterpolator(X, np.stack([X, X], 1)).to_code()


def test_a_name_may_be_that_of_a_variable():
    assert "(x0)" in case("rational")[0].to_code("fortran", name="X")


@pytest.mark.parametrize("name", CASES)
def test_functions_are_picklable_and_accurate(name):
    r, t = case(name)[0], np.linspace(*CASES[name][1:], 99)
    assert_allclose(
        pickle.loads(pickle.dumps(r.to_function()))(t),
        r(t),
        rtol=1e-12,
        atol=1e-13 * abs(r(t)).max() + getattr(r, "error", 0) / 100,
    )


@pytest.mark.slow
def test_poles_curves_and_mpmath():
    x = np.linspace(0, 7, 200)
    assert_allclose(
        ThieleInterpolator(x, np.tan(x)).to_function()(x + 0.01),
        np.tan(x + 0.01),
        rtol=1e-9,
        atol=0,
    )
    z = circle(200)
    assert_allclose(
        MinimaxFitter.from_samples(z, np.exp(z), 4).to_function()(z), np.exp(z), rtol=0, atol=4e-8
    )
    with mpmath.workdps(30):
        r = ThieleInterpolator.from_function(mpmath.exp, (mpmath.mpf(0), 1))
        assert_allclose(r.to_function()(0.3), np.exp(0.3), rtol=1e-14, atol=0)


def components():
    return ThieleInterpolator(
        X, np.stack([[np.exp(X), X * 0], [np.cos(X), 1 / (X + 2)]], 1).transpose(0, 2, 1), axis=1
    )


def test_the_array_api():
    xp = pytest.importorskip("array_api_strict")
    t = X[:12].reshape(3, 4)
    for r in (case("wave")[0], case("complex values")[0], components()):
        values = r.to_function()(xp.asarray(t))
        assert_allclose(np.from_dlpack(values), r(t), rtol=0, atol=1e-13)
    assert_allclose(components().to_function()(0.3), components()(0.3), rtol=0, atol=1e-14)


@pytest.mark.slow
def test_jax():
    pytest.importorskip("jax")
    # In a process of its own, since JAX starts threads that later forks would warn of.
    code = """if True:
        import pickle, sys, jax, numpy as np
        jax.config.update("jax_enable_x64", True)
        for r in pickle.load(sys.stdin.buffer):
            nodes = r.component(*[0] * r(0.0).ndim).nodes
            f, t = r.to_function(), np.append(np.linspace(-1, 1, 9), nodes)
            slope = jax.jacfwd(f) if r(0.0).ndim else jax.grad(f)
            np.testing.assert_allclose(jax.jit(f)(t), r(t), rtol=0, atol=1e-9)
            slopes = jax.vmap(slope, out_axes=r.axis)(t)
            np.testing.assert_allclose(slopes, r(t, 1), rtol=0, atol=1e-8)
    """
    fits = [case("wave")[0], case("even")[0], components()]
    subprocess.run([sys.executable, "-P", "-c", code], input=pickle.dumps(fits), check=True)
