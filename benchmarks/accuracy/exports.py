"""Whether every exported form either matches its fit on the whole domain, or warns.

Run ``python benchmarks/run.py accuracy exports [count]``; add ``-v`` to list the cases that warn or
miss. C and Fortran are compiled under strict flags and run, so it needs ``cc`` and ``gfortran``.
"""

import ctypes
import re
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from cases import sampled_functions

from accuracy import minimax_claims
from accuracy.measurements import recorded
from thiele_interp import LeastSquaresFitter, MinimaxFitter, ThieleInterpolator

STRICT = ["-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]


def _system(rng):
    """A response with multiple poles, poles at 0 or on the axis, or a moving average."""
    order, pair = int(rng.integers(1, 5)), np.array([1j, -1j]) * rng.uniform(0.5, 3)
    if rng.random() < 0.3:
        taps = rng.standard_normal(int(rng.integers(2, 14)))
        return (lambda t: np.exp(np.pi * 1j * t)), lambda z: np.polyval(taps, 1 / z), "disc"
    multiple = [
        np.zeros(order),
        np.tile(pair, order // 3 + 1),
        np.tile(pair - 0.5, order),
        -np.ones(order),
    ]
    poles = np.append(multiple[rng.integers(4)], -rng.uniform(0.1, 5, rng.integers(3)))
    top, unit = rng.standard_normal(rng.integers(1, poles.size + 2)), 10.0 ** rng.choice([0, 0, 9])

    def truth(s):
        return np.polyval(top, s / unit) / np.prod(s[:, None] / unit - poles, axis=1)

    return (lambda t: (0.1 + 5 * t) * 1j * unit), truth, rng.choice([None, "left"])


def draw(seed):
    """A fit, and fresh points of its domain."""
    rng = np.random.default_rng([19, seed])
    t = rng.random(500)
    if seed % 3 == 0:
        f, pieces, degree, weight, _ = minimax_claims.draw(seed)
        a, b = pieces[-1]
        if np.isfinite([a, b]).all():
            return MinimaxFitter(f, pieces, degree, weight=weight), a + (b - a) * t
        points = np.outer([-1, 1], np.append(10 ** (38 * t), 10 * t)).ravel()
        return MinimaxFitter(f, pieces, degree), points[(a <= points) & (points <= b)]
    if seed % 3 == 1:
        path, truth, region = _system(rng)
        x = path(np.linspace(0, 1, 150))
        return LeastSquaresFitter(x, truth(x), real=True, poles_in=region), path(t)
    case, offset = sampled_functions.draw(seed), rng.choice([0, 0, 0, 30, 1e6])
    shift, kept = offset * abs(case.x).max(), np.isfinite(case.y)
    t = np.interp(t * (kept.sum() - 1), np.arange(kept.sum()), case.t[kept])
    return ThieleInterpolator(case.x + shift, case.y, "auto"), case.path(t) + shift


def _compiled(language, source, x, kind):
    if language == "c":
        takes, gives = (
            {"f": "float", "d": "double"}[c.lower()] + " _Complex" * c.isupper()
            for c in (x.dtype.char, kind)
        )
        source += f"void run_(int *n, {takes} *x, {gives} *y)"
        source += "{ for (int i = 0; i < *n; ++i) y[i] = r(x[i]); }\n"
        command, suffix = ["cc", "-std=c99"], "c"
    else:
        kinds = {"f": "real(4)", "d": "real(8)", "F": "complex(4)", "D": "complex(8)"}
        source = (
            f"subroutine run(n, x, y)\ninteger :: n, i\n{kinds[x.dtype.char]} :: x(n)\n"
            f"{kinds[kind]} :: y(n)\ny = [(r(x(i)), i = 1, n)]\ncontains\n{source}end subroutine\n"
        )
        command, suffix = ["gfortran", "-std=f2008"], "f90"
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / f"r.{suffix}").write_text(source)
        subprocess.run([*command, *STRICT, f"r.{suffix}", "-o", "r.so"], cwd=folder, check=True)
        y = np.empty(x.size, kind)
        pointers = (
            array.ctypes.data_as(ctypes.c_void_p) for array in (np.array([x.size], "i"), x, y)
        )
        ctypes.CDLL(str(Path(folder) / "r.so")).run_(*pointers)
    return y


def _code_misses(r, t, language, dtype):
    source = r.to_code(language, dtype=dtype)
    kind = np.dtype(dtype).char
    x = t.astype(kind.upper() if np.iscomplexobj(t) else kind)
    truth = r(x.astype(t.dtype))
    if language == "python":
        exec(source, scope := {})
        values = scope["r"](x)
    else:
        values = _compiled(language, source, x, kind.upper() if np.iscomplexobj(truth) else kind)
    measure, stated = re.search(r"Largest (\w+) error (\S+)", source).groups()
    errors = abs(values - truth) / (abs(truth) if measure == "relative" else 1)
    calm = abs(truth) <= np.quantile(abs(truth), 0.9)  # the claim leaves out poles
    size = 1 if measure == "relative" else abs(truth[calm]).max()
    return not (errors[calm] <= 2 * float(stated) + 1e-13 * size).all()


def _response(system, s):
    shifted = s[:, None, None] * np.eye(len(system.A)) - system.A
    return (system.C @ np.linalg.solve(shifted, system.B) + system.D)[:, 0, 0]


def _form_misses(r, t, name):
    if name == "to_polynomials":
        t = t[abs(t) < 1e3 * np.median(abs(r.nodes)) + 10]  # powers overflow at any degree
    form = getattr(r, name)()
    values = {
        "to_function": lambda: form(t),
        "to_polynomials": lambda: form[0](t) / form[1](t),
        "partial_fractions": lambda: form[2](t) + (form[1] / (t[:, None] - form[0])).sum(axis=1),
        "to_state_space": lambda: _response(form, t),
    }[name]()
    truth = r(t)
    sizes = np.maximum(abs(truth), abs(truth).max())
    allowed = max(1e-9, r.errors[-1] / np.median(abs(truth) + 1e-300), getattr(r, "error", 0))
    calm = abs(truth) <= np.quantile(abs(truth), 0.9)  # beside a pole, x's rounding decides
    return not (abs(values - truth) <= 10 * allowed * sizes)[calm].all()


def outcomes(seed):
    """For each form: its name, and "right", "warned" or "silent miss"."""
    with warnings.catch_warnings(action="ignore"):
        r, t = draw(seed)
    names = ["to_function", "to_polynomials", "partial_fractions"]
    if isinstance(r, LeastSquaresFitter) and r.degree[0] <= r.degree[1]:
        names.append("to_state_space")
    checks = {name: (_form_misses, name) for name in names}
    for language in ("c", "fortran", "python"):
        for dtype in ("float64", "float32"):
            checks[f"{language}, {dtype}"] = _code_misses, language, dtype
    found = []
    for name, (check, *arguments) in checks.items():
        try:
            with np.errstate(all="ignore"):
                missed, messages = recorded(lambda c=check, a=arguments: c(r, t, *a))
        except ValueError:
            missed, messages = False, ["refused"]
        except subprocess.CalledProcessError:
            missed, messages = True, []
        found.append((name, "warned" if messages else "silent miss" if missed else "right"))
    return repr(r), found


def main():
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 1000)
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(outcomes, range(count), chunksize=5))
    counts = Counter(pair for _, found in results for pair in found)
    print(f"{'':20}{'right':>8}{'warned':>8}{'silent miss':>13}")
    for name in dict.fromkeys(name for name, _ in counts):
        print(f"{name:20}{counts[name, 'right']:8}{counts[name, 'warned']:8}", end="")
        print(f"{counts[name, 'silent miss']:13}")
    for seed, (fit, found) in enumerate(results) if "-v" in sys.argv else ():
        if short := [f"{name}: {outcome}" for name, outcome in found if outcome != "right"]:
            print(seed, fit, short)


if __name__ == "__main__":
    main()
