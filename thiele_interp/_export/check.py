"""The one check that every other form of a fit passes through before it is returned."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.domains import subdivided
from .._result.model import Model
from .._trust.path import Path
from .._warnings import warn

_BEYOND_POLES = 1e3  # on an infinite interval, how far out the points are dense
_CLEARANCE = 0.1  # of a pole's distance from the centre: nearer, rounding of its place shows
_MIN_POWER = 0.6  # of eps: an error that no conversion in doubles is blamed for
_SINGLE_ULPS = 1000  # the same in single precision


def _around_centre(model: Model, count: int) -> Array:
    """Return points on either side of an expansion's centre, at all scales, clear of its poles."""
    centre, reach = nb.to_double(model.x), model.radius() / 3
    poles = nb.to_double(model.spectrum().poles) - centre
    near = np.geomspace(model.inner_radius() / 10, reach, count // 10)
    offsets = np.union1d(np.linspace(-reach, reach, count), [-near, near])
    is_clear = (abs(offsets[:, None] - poles) >= _CLEARANCE * abs(poles)).all(axis=1)
    return np.asarray(centre + offsets[is_clear])


def probes(model: Model, count: int, between: bool = True) -> Array:
    """Return about `count` sorted doubles: samples and, along a path, points between them."""
    if model.is_expansion:
        return _around_centre(model, count)
    x = np.unique(nb.to_double(model.x[nb.isfinite(model.ys).any(axis=0)]))
    if not nb.isfinite(model.ends).all():
        features = np.concatenate([model.spectrum().poles, model.ends[nb.isfinite(model.ends)]])
        x = x[abs(x) <= _BEYOND_POLES * float(abs(features).max(initial=0) or 1)]
    x = np.union1d(x[:: 1 + x.size // count], x[-1:])
    if between and (path := Path.through(x)) is not None:
        more = 2 + count // x.size
        x = np.union1d(subdivided(path.points, np.arange(more) / more), x)
    return x


def relative_miss(values: Array, truth: Array, sizes: Array | None = None) -> Number:
    """Return the largest error, relative to `sizes` or else to the function away from its poles."""
    floor = nb.robust_max(truth) or 1 if sizes is None else sizes
    return (nb.magnitude(values - truth) / np.maximum(abs(truth), floor)).max(initial=0)


def require_close(name: str, mismatch: Number, own: Number, eps: Number, cause: str) -> None:
    """Warn if a form is further from the fit than the fit is from its data, which is `own`.

    Both are relative. `eps` is that of the data, or of the form's arithmetic if that is coarser.
    """
    if not mismatch <= max(own, min(eps**_MIN_POWER, max(_SINGLE_ULPS * eps, nb.EPS**_MIN_POWER))):
        warn(
            f"The result of `{name}` has a relative error of {nb.show(mismatch, 2)}, far more than "
            f"the fit's own: {cause}.",
            RuntimeWarning,
        )
