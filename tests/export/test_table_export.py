"""Exported splines and grids are compiled and run, and match the object inside and outside."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from test_source_code import compiled

from thiele_interp import ThieleGridInterpolator as Grid
from thiele_interp import ThieleLogSpline, ThieleSpline

X = np.array([0.5, 0.7, 1, 1.6, 2, 2.1, 2.7, 3])
JUMP = np.array([0.5, 0.7, 1, 1.6, 1.6, 2.1, 2.7, 3])
Y = 2 + np.sin(2 * X)
Z = Y[:, None] / X
HOLE = np.where(np.outer(X == 1.6, X == 1), np.nan, Z)
CASES = {
    "plain": lambda: ThieleSpline(X, Y),
    "bounded": lambda: ThieleSpline(JUMP, Y, extrapolate=False),
    "periodic": lambda: ThieleSpline(X, np.r_[Y[:-1], Y[0]], bc_type="periodic"),
    "fill": lambda: ThieleSpline(X, Y, fill_value=(np.nan, 9), monotone=True),
    "infinite fill": lambda: ThieleSpline(X - 3, Y, fill_value=(-np.inf, np.inf)),
    "complex lines": lambda: ThieleSpline(X, np.exp(1j * X), extrapolate="linear"),
    "integral": lambda: ThieleSpline(X, Y, extrapolate="constant").antiderivative(),
    "log": lambda: ThieleLogSpline(JUMP, Y),
    "log x": lambda: ThieleLogSpline(X, Y, extrapolate=False, log="x"),
    "log y": lambda: ThieleLogSpline(X, Y, log="y"),
    "one axis": lambda: Grid([X], Y * (1 + 2j), bounds_error=False, fill_value=3),
    "grid": lambda: Grid([X, X[::-1]], HOLE),
    "Taylor": lambda: Grid([X, X], Z, bounds_error=False, fill_value=None),
    "log grid": lambda: Grid([X, X], Z, extrapolate="linear", log_axes=[1], log_values=True),
    "three axes": lambda: Grid([X, X, [1]], Z[..., None], extrapolate="constant"),
    "four axes": lambda: Grid([X[:3]] * 4, np.multiply.outer(Z[:3, :3], Z[:3, :3]), fill_value=0),
}


def points(r, dtype=float):
    rng, count = np.random.default_rng(0), len(getattr(r, "grid", "x"))
    pool = np.r_[
        X, X, rng.uniform(0.5, 3, 40), rng.uniform(0.5, 1, 20), 0.3, 0, -1, -2.5, 4, np.nan
    ]
    return (pool[:, None] if count == 1 else rng.choice(pool, (400, count))).astype(dtype)


def expected(r, x):
    if not isinstance(r, Grid):
        return r(x[:, 0])
    if r.bounds_error:
        r.bounds_error, r.fill_value = False, np.nan
    return r(x)


def run_c(source, x, kind, folder):
    takes = {"f": "float", "d": "double"}[x.dtype.char]
    gives, arguments = takes + " complex" * kind.isupper(), range(x.shape[1])
    source += f"""#include <stdio.h>
    int main(void) {{
        FILE *in = fopen("in", "rb"), *out = fopen("out", "wb");
        {takes} x[{len(arguments)}];
        while (fread(x, sizeof x, 1, in)) {{
            {gives} y = t({", ".join(f"x[{k}]" for k in arguments)});
            fwrite(&y, sizeof y, 1, out);
        }}
        return fclose(out);
    }}\n"""
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Wdouble-promotion", "-Wshadow"]
    return compiled(["cc", *flags], source, ".c", x, kind, folder)


def run_fortran(source, x, kind, folder):
    source = f"""program main
    real({x.itemsize}) :: p{x.shape[::-1]}
    integer :: i
    open(10, file="in", access="stream")
    open(11, file="out", access="stream", status="replace")
    read(10) p
    write(11) (t({", ".join(f"p({k + 1}, i)" for k in range(x.shape[1]))}), i = 1, {len(x)})
    contains\n{source}end program\n"""
    flags = ["-std=f2008", "-Wall", "-Wextra", "-fcheck=bounds"]
    return compiled(["gfortran", *flags], source, ".f90", x, kind, folder)


def run_python(source, x, kind, folder, compile=lambda f: f):
    exec(source, scope := {})
    f = compile(scope["t"])
    with np.errstate(over="ignore"):  # at log 0
        values = np.array([f(*point) for point in x])
    return values.astype(kind)


def run_numba(source, x, kind, folder):
    return run_python(source, x, kind, folder, pytest.importorskip("numba").njit)


RUNNERS = {"c": run_c, "fortran": run_fortran, "python": run_python, "numba": run_numba}


def check(case, runner, dtype, folder, tolerance):
    r = CASES[case]()
    # The name is that of one of its own variables.
    source = r.to_code(runner.replace("numba", "python"), name="t", dtype=dtype)
    x = points(r, dtype)
    truth = expected(r, points(r))
    kind = x.dtype.char.upper() if truth.dtype.kind == "c" else x.dtype.char
    found = RUNNERS[runner](source, x, kind, folder)
    is_number = ~(x == 0).any(axis=1) | ("log" not in case) | (case == "log")
    assert_allclose(found[is_number], truth[is_number], rtol=tolerance, atol=tolerance / 100)


@pytest.mark.parametrize(
    "runner", ["c", "fortran", "python", pytest.param("numba", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("case", CASES)
def test_source_code(case, runner, tmp_path):
    check(case, runner, "float64", tmp_path, 1e-11)


@pytest.mark.parametrize("runner", ["c", "fortran", "python"])
@pytest.mark.parametrize("case", ["fill", "complex lines", "log", "log grid"])
def test_single_precision(case, runner, tmp_path):
    check(case, runner, "float32", tmp_path, 2e-5)


@pytest.mark.parametrize("case", CASES)
def test_functions(case):
    r = CASES[case]()
    f, x = pickle.loads(pickle.dumps(r.to_function())), points(r)
    x = x[~(x == 0).any(axis=1) | ("log" not in case)]
    assert_allclose(f(*x.T), expected(r, x), rtol=1e-11, atol=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["plain", "periodic", "log", "log y", "Taylor", "log grid"])
def test_jax_compiles_and_differentiates(case):
    jax, r = pytest.importorskip("jax"), CASES[case]()
    x = points(r)
    x = x[(x > 0).all(axis=1)]
    nu = (1, 0) if isinstance(r, Grid) else 1
    f, again = r.to_function(), pickle.loads(pickle.dumps(r.to_function()))
    assert_allclose(jax.jit(again)(*x.T.astype("f")), expected(r, x), rtol=1e-4, atol=0)
    with jax.enable_x64():
        values, slopes = jax.jit(jax.vmap(jax.value_and_grad(f)))(*x.T)
    assert_allclose(values, expected(r, x), rtol=1e-11, atol=0)
    assert_allclose(slopes, r(x, nu=nu).reshape(-1), rtol=1e-9, atol=1e-12)


def test_functions_with_components():
    t = np.linspace(0, 4, 6).reshape(2, 3)
    r = ThieleSpline(X, np.stack([Z, -Z]), axis=1, extrapolate=False)
    assert_allclose(r.to_function()(t), r(t), rtol=1e-12, atol=0)
    r = Grid([X, X], np.stack([Z, 1j * Z], axis=-1), bounds_error=False, fill_value=[1, 2])
    assert_allclose(r.to_function()(t, 2), r((t, 2)), rtol=1e-12, atol=0)


def test_dates_are_seconds():
    days = np.datetime64("2024-01-01") + np.arange(8)
    r = ThieleSpline(days, Y)
    assert "seconds since 2024-01-01T00:00:00" in r.to_code()
    assert_allclose(r.to_function()(86400), Y[1], rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ThieleSpline(X, Y).to_code(name="f(); int g"), "identifier"),
        (lambda: Grid([X], Y).to_code("python", name="range"), "has taken"),
        (lambda: ThieleLogSpline(X, Y).to_code("rust"), "`language`"),
        (lambda: ThieleSpline(X, Z).to_code(), r"shape \(8,\)"),
        (lambda: ThieleSpline(range(63_000), np.zeros(63_000)).to_code(), "limit is 500,000"),
        (lambda: ThieleSpline(X + 1e8, Y).to_code(dtype="float32"), "cannot tell the rows apart"),
        (lambda: ThieleSpline(X, 1e40 * Y).to_code(dtype="float32"), "range of float32"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
