"""Measuring time and memory, and reporting ratios."""

import contextlib
import io
import time
import warnings
from pathlib import Path

import numpy as np


def _batch(call, count):
    start = time.perf_counter()
    for _ in range(count):
        call()
    return (time.perf_counter() - start) / count


def side_by_side(*calls, budget=1.0):
    """The best time of each call, taken in turns so that all meet the same load."""
    best = [_batch(call, 1) for call in calls]
    counts = [max(int(0.01 / seconds), 1) for seconds in best]
    end = time.perf_counter() + budget
    while time.perf_counter() + sum(best) < end:
        best = [min(b, _batch(c, n)) for b, c, n in zip(best, calls, counts, strict=True)]
    return best


def resident(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


def peak_memory(call):
    """The most that resident memory rises during the call, the kernel's own included."""
    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS")
    call()
    return resident("VmHWM") - before


def geometric_mean(ratios):
    return float(np.exp(np.mean(np.log(ratios))))


def report(what, ratios, extreme=max):
    print(f"{what:58}{len(ratios):7}{geometric_mean(ratios):10.3g}{extreme(ratios):10.3g}")


@contextlib.contextmanager
def quietly():
    """The peers warn, and print, about their own fits."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield
