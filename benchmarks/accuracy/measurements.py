"""How often a fit to seeded measurements is silently wrong.

Run ``python benchmarks/run.py accuracy measurements [count]``; add ``-v`` to list the cases.
A fit is compared with the truth between the rows, and at the foot of each of its poles. It is
wrong at 10 times both the largest noise and the largest error of a smoothing spline.
"""

import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from cases import measured_tables
from cases.lookup_tables import rms
from scipy.interpolate import make_smoothing_spline

from thiele_interp import LeastSquaresFitter, ThieleInterpolator

WRONG, WILD, LOST = 10, 30, 3
STABLE = {"real": True, "poles_in": "left"}


class Score(NamedTuple):
    name: str
    warned: bool
    excess: float  # the largest error, over the larger of the noise and the spline's
    ratio: float  # root mean square errors: ours over the spline's
    plain_ratio: float = 1.0  # the same for the spline as it comes, in the units of x
    gain: float = 1.0  # the largest on the whole axis, over the data's


def recorded(build):
    with warnings.catch_warnings(record=True) as messages:
        warnings.simplefilter("always")
        return build(), [str(message.message) for message in messages]


def averaged(x, y):
    places, group, counts = np.unique(x, return_inverse=True, return_counts=True)
    means = np.zeros(places.size, y.dtype)
    np.add.at(means, group, y / counts[group])
    return places, means


def _spline(t, y, rescaled=True):
    """The smoothing spline; on a long table, that of the means of runs of rows."""
    if np.iscomplexobj(y):
        real, imag = _spline(t, y.real, rescaled), _spline(t, y.imag, rescaled)
        return lambda u: real(u) + 1j * imag(u)
    run = 1 + t.size // 1500
    t, y = (a[: t.size // run * run].reshape(-1, run).mean(axis=1) for a in (t, y))
    # Its search for the smoothing parameter works best on gaps of order 1.
    unit = np.diff(t).mean() if rescaled else 1
    try:
        spline = make_smoothing_spline(t / unit, y)
    except ValueError:  # it refuses rows that nearly coincide
        return lambda u: np.interp(u, t, y)
    return lambda u: spline(u / unit)


def judged(case, r, messages):
    turn = 1j if np.iscomplexobj(case.x) else 1
    t, y = averaged((case.x / turn).real, case.y)
    step = 1 + t.size // 2000
    between = (t[:-1:step, None] + np.diff(t)[::step, None] * [0.1, 0.3, 0.5, 0.7, 0.9]).ravel()
    poles = r.poles() / turn
    feet = (poles.real[:, None] + (abs(poles.imag[:, None]) + 1e-9) * [-1, 0.01, 1]).ravel()
    probes = np.append(between, feet[(t[0] < feet) & (feet < t[-1])])
    kept = np.ones(probes.size, bool)
    for pole in (case.poles / turn).real:  # noise shifts a true pole, which is no spike
        right = t.searchsorted(pole)
        kept &= (probes < t[max(right - 2, 0)]) | (probes > t[min(right + 1, t.size - 1)])
    probes, truth = probes[kept], case.truth(turn * probes[kept])
    ours, theirs = abs(r(turn * probes) - truth), abs(_spline(t, y)(probes) - truth)
    noise = abs(case.y - case.truth(case.x)).max()
    even = slice(np.count_nonzero(kept[: between.size]))
    plain = abs(_spline(t, y, rescaled=False)(probes) - truth)
    ratios = [
        np.linalg.norm(ours[even]) / (np.linalg.norm(e[even]) + 1e-300) for e in (theirs, plain)
    ]
    excess = np.fmin(ours, np.inf).max(initial=0) / max(noise, theirs.max(initial=0), 1e-14)
    return Score(case.name, bool(messages), excess, *ratios)


def least_squares(seed):
    case = measured_tables.table(seed)
    return judged(case, *recorded(lambda: LeastSquaresFitter(case.x, case.y)))


def automatic(seed):
    case = measured_tables.table(seed)
    return judged(case, *recorded(lambda: ThieleInterpolator(*averaged(case.x, case.y), "auto")))


def whole_axis(poles, top):
    """Frequencies from 0 to far above `top`, with each pole's own among them."""
    near = abs(poles.imag[:, None]) + poles.real[:, None] * np.linspace(-2, 2, 9)
    wide = top * np.concatenate([np.linspace(0, 3, 3000), np.geomspace(1e-8, 1e8, 1000)])
    return np.unique(abs(np.append(wide, near)))


def response(seed):
    case = measured_tables.response(seed)
    r, messages = recorded(lambda: LeastSquaresFitter(case.x, case.y, **STABLE))
    w = whole_axis(r.poles(), 1)
    for pole in case.poles:
        w = w[abs(w - pole.imag) > 0.01]
    return judged(case, r, messages)._replace(gain=abs(r(1j * w)).max() / abs(case.y).max())


def sharp(seed):
    """The name, whether it warned, and the error at the rows over the noise."""
    case = measured_tables.sharp(seed)
    options = STABLE if np.iscomplexobj(case.x) else {}
    r, messages = recorded(lambda: LeastSquaresFitter(case.x, case.y, **options))
    truth = case.truth(case.x)
    return case.name, bool(messages), rms(r(case.x) - truth) / max(rms(case.y - truth), 1e-9)


def spike(seed):
    """Whether the fit has a pole beside the outlier, and follows it more than halfway."""
    case = measured_tables.with_outlier(seed)
    r, _ = recorded(lambda: LeastSquaresFitter(case.x, case.y))
    offsets = abs(case.y - case.truth(case.x))
    row = offsets.argmax()
    is_near = abs(r.poles() - case.x[row]) < 2 * np.gradient(case.x)[row]
    t = np.append(case.x[row], r.poles().real[is_near].clip(case.x[0], case.x[-1]))
    return bool(is_near.any() and abs(r(t) - case.truth(t)).max() > offsets[row] / 2)


def advised(seed):
    """The excess error before and after following a warning's advice; None without a warning."""
    case = measured_tables.table(seed)
    x, y = averaged(case.x, case.y)
    fitter, options = [(ThieleInterpolator, {}), (LeastSquaresFitter, {"max_degree": 3})][seed % 2]
    r, messages = recorded(lambda: fitter(x, y, **options))
    if not messages:
        return None
    name, value = re.search(r'(tol|pole_free|max_nodes|max_degree)="?(\w+)', messages[0]).groups()
    value = int(value) if value.isdigit() else {"True": True}.get(value, value)
    after = judged(case, *recorded(lambda: fitter(x, y, **options | {name: value})))
    return case.name, judged(case, r, messages).excess, after.excess


def report(title, scores, verbose):
    _, warned, excess, ratio, plain_ratio, gain = map(np.array, zip(*scores, strict=True))
    print(
        f"{title}: of {len(scores)}, {np.mean(~warned & (excess > WRONG)):.2%} are silently "
        f"wrong, {warned.mean():.2%} warn and {np.mean(gain > WILD):.2%} have a wild gain; the "
        f"median error is {np.median(plain_ratio):.2f} of the spline's, and "
        f"{np.median(ratio):.2f} of the rescaled spline's."
    )
    for score in scores if verbose else ():
        if score.warned or score.excess > WRONG or score.gain > WILD:
            print(f"  {score.name}: {'warned, ' if score.warned else ''}", end="")
            print(f"excess {score.excess:.3g}, gain {score.gain:.3g}")


def sweep(pool, seeds, verbose):
    report("LeastSquaresFitter", list(pool.map(least_squares, seeds, chunksize=5)), verbose)
    report('tol="auto"', list(pool.map(automatic, seeds, chunksize=5)), verbose)
    report("Responses", list(pool.map(response, seeds[: len(seeds) // 3], chunksize=5)), verbose)
    _, warned, errors = map(np.array, zip(*pool.map(sharp, seeds[:300]), strict=True))
    print(
        f"Sharp peaks: of {errors.size}, {np.sum(~warned & (errors > LOST))} are silently off by "
        f"{LOST} times the noise, and {warned.sum()} warn."
    )
    spikes = list(pool.map(spike, seeds[:300]))
    print(f"One gross outlier: of {len(spikes)}, {sum(spikes)} make a spike.")
    rows = [row for row in pool.map(advised, seeds[: len(seeds) // 2], chunksize=5) if row]
    # Within the noise or the spline's error, one fit is as good as another.
    worse = [row for row in rows if row[2] > 2 * max(row[1], 1)]
    print(f"Following the advice of {len(rows)} warnings doubled the error in {len(worse)}.")
    for name, before, after in worse if verbose else ():
        print(f"  {name}: excess {before:.3g}, then {after:.3g}")


if __name__ == "__main__":
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 1000)
    with ProcessPoolExecutor() as pool:
        sweep(pool, range(10**7, 10**7 + count), "-v" in sys.argv)
