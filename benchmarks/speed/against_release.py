"""Default fits beside those of an earlier release, timed in turns in one process.

Install that release with ``pip install --no-deps --target DIR``, and run
``python benchmarks/run.py speed against_release DIR [seed] [-v]``.
"""

import importlib.util
import sys
import warnings
from collections import defaultdict
from functools import partial
from pathlib import Path

from cases.drawn_functions import drawn
from timing import geometric_mean, side_by_side

import thiele_interp


def load(directory):
    """The package in `directory`, under another name."""
    path = Path(directory, "thiele_interp", "__init__.py")
    spec = importlib.util.spec_from_file_location("earlier_release", path)
    sys.modules[spec.name] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    return package


def with_residues(kind, x, y):
    return kind(x, y).residues()


def compare(kinds, seed, verbose):
    """For each kind of work: the times faster, and our error over the other's, of each case."""
    found = defaultdict(list)
    for name, f, grid in drawn(3, seed):
        for size in (1000, 10):
            x, t = grid(size), grid(7 * size - 6)
            y = f(x)
            fits = [kind(x, y) for kind in kinds]
            errors = [abs(r(t) - f(t)).max() + 1e-16 * abs(y).max() for r in fits]
            works = {"ten rows": [partial(kind, x, y) for kind in kinds]}
            if size > 10:
                is_extended = fits[1]._model.fractions[0].low is not None
                works = {
                    "in double-double" if is_extended else "other fits": works["ten rows"],
                    "with residues": [partial(with_residues, kind, x, y) for kind in kinds],
                }
            for work, calls in works.items():
                ours, theirs = side_by_side(*calls, budget=0.15)
                found[work].append((theirs / ours, errors[0] / errors[1]))
                if verbose:
                    print(
                        f"{work:18}{name:22}{ours * 1e6:8.0f} us{theirs / ours:6.2f}"
                        f"{fits[0].nodes.size:5}{fits[1].nodes.size:5}{errors[0]:9.0e}{errors[1]:9.0e}"
                    )
    return found


if __name__ == "__main__":
    directory, *seeds = (word for word in sys.argv[1:] if word != "-v")
    kinds = thiele_interp.ThieleInterpolator, load(directory).ThieleInterpolator
    with warnings.catch_warnings(action="ignore"):
        results = compare(kinds, int(seeds[0]) if seeds else 2026, "-v" in sys.argv)
    print(f"{'':20}Cases  Times faster   Least  Error over theirs")
    for work, rows in results.items():
        speeds, errors = zip(*rows, strict=True)
        print(
            f"{work:20}{len(rows):5}{geometric_mean(speeds):14.2f}{min(speeds):8.2f}"
            f"{geometric_mean(errors):19.2f}"
        )
