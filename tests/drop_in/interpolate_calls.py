"""Seeded calls to scipy's interpolators, good and bad, over all of their arguments.

Each function draws a constructor's name and arguments, and a list of uses of the object. The data
are linear, so that both modules have the same function to rounding, also outside the table.
"""

import numpy as np


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def rarely(rng, usual, *others):
    return pick(rng, *others) if rng.random() < 0.08 else usual


def spoilt(rng, a):
    b = np.array(a, float)
    if b.size:
        b.flat[rng.integers(b.size)] = pick(rng, np.nan, np.inf)
    return b


def rows(rng, most=12):
    x = np.cumsum(rng.integers(1, 4, rarely(rng, rng.integers(6, most), 0, 1, 2, 3, 4, 5))) - 3
    return x.astype(pick(rng, float, float, int, np.float32))


def abscissae(rng, x):
    return rarely(
        rng, pick(rng, x, x, list(x)), x[::-1], x // 4, spoilt(rng, x), x[:, None], x[1:], x + 0j
    )


def ordinates(rng, y):
    usual = pick(rng, y, y, y.astype(np.float32), y.astype(int), y.tolist(), np.ma.array(y))
    return rarely(rng, usual, spoilt(rng, y), y * (1 + 2j), y * (1 + 2j), 1.0, y[..., None])


def lines(rng, x):
    """Lines along a drawn axis, their slopes, that axis, and the shape of the components."""
    shape = pick(rng, (), (), (), (1,), (2,), (3, 2), (0,))
    axis = int(rng.integers(len(shape) + 1))
    slopes = np.multiply.outer(np.ones(x.size), rng.integers(1, 4, shape))
    y = (slopes.T * x).T + 1
    given = rarely(rng, pick(rng, axis, axis - len(shape) - 1), 5, 0)
    return np.moveaxis(y, 0, axis), np.moveaxis(slopes, 0, axis), given, shape


def points(rng, x):
    low, high = (x[0], x[-1]) if x.size else (0, 1)
    t = rng.uniform(low - pick(rng, 0, 1), high + pick(rng, 0, 1), pick(rng, 3, (), (2, 3), 1))
    odd = [], np.zeros((0, 2)), np.nan, [np.nan, low], np.float32(t), np.ma.array(t), True
    return rarely(rng, pick(rng, t, t.tolist(), x, int(low), float(high), high + 1.0), *odd)


def order(rng):
    return rarely(rng, pick(rng, 0, 0, 1, 2), -1, 1.0, np.int64(1), 3, 4, 9)


def call(name, *args, **kwargs):
    return lambda r: getattr(r, name)(*args, **kwargs)


def then(first, second):
    return lambda r: second(first(r))


def attributes(*names):
    return [lambda r, name=name: getattr(r, name) for name in names]


def extended(c, x, t):
    def use(r):
        r = r.derivative(0)
        r.extend(np.multiply.outer(c, np.ones(r.c.shape[2:])), x)
        return r.x, r(t)

    return use


def cubic(rng):
    name = pick(
        rng, "CubicSpline", "PchipInterpolator", "Akima1DInterpolator", "CubicHermiteSpline"
    )
    x = rows(rng)
    y, slopes, axis, shape = lines(rng, x)
    beyond = None, None, True, False, "periodic", 0, 1
    args, kwargs = [abscissae(rng, x), ordinates(rng, y)], {"axis": axis}
    if name == "Akima1DInterpolator":
        kwargs["method"] = rarely(rng, pick(rng, "akima", "makima"), "linear")
    else:
        kwargs["extrapolate"] = pick(rng, *beyond)
    if name == "CubicHermiteSpline":
        scale = 1 + 2j if np.iscomplexobj(args[1]) else 1
        args.append(rarely(rng, scale * slopes, spoilt(rng, slopes), slopes[1:], None))
    if name == "CubicSpline":
        flat = (2, np.zeros(shape))
        good = "not-a-knot", "natural", ("natural", "not-a-knot"), [flat, "natural"], (flat, flat)
        bad = "periodic", "free", None, ("periodic", flat), ((3, 0), flat), ((2, [0] * 5), flat)
        kwargs["bc_type"] = rarely(rng, pick(rng, *good), *bad, [[flat], [flat]], (None, None))
    t, (a, b) = points(rng, x), rng.uniform(-4, 20, 2)
    inner = rng.uniform(0, 3)
    return (name, args, kwargs), [
        *attributes("x", "axis", "extrapolate"),
        lambda r: (r.c.shape[1:], r.c.dtype.char),
        *(call("__call__", points(rng, x), order(rng), pick(rng, *beyond)) for _ in range(4)),
        then(call("derivative", pick(rng, 0, 1, 2, -1)), call("__call__", t)),
        then(call("antiderivative", pick(rng, 0, 1, 2, -1)), call("__call__", t)),
        call("integrate", a, b, pick(rng, *beyond)),
        call("integrate", inner, rarely(rng, 2, np.nan, inner)),
        lambda r: r.solve(np.pi, extrapolate=False) if r.c.ndim == 2 else r.roots().shape,
        extended(
            [[0.0], [0.0], [2.0], [1.0]],
            pick(rng, [50.0], [-9.0], [3.5]),
            pick(rng, 60.0, [0.5, 2.5]),
        ),
    ]


def interp1d(rng):
    x = rows(rng)
    x = x[::-1] if rng.random() < 0.2 else x
    y, _, axis, shape = lines(rng, x)
    kinds = "cubic", "cubic", "quadratic", 2, 3, 5, "linear", "slinear", "nearest", "previous", 0
    fills = np.nan, 0, "extrapolate", (1, 2), [0.0], np.full(shape, 7.0), (np.ones(shape), np.nan)
    kwargs = {
        "kind": rarely(rng, pick(rng, *kinds), "quintic", 4, 3.0, -1, np.int64(3)),
        "axis": axis,
        "copy": pick(rng, True, False),
        "bounds_error": pick(rng, None, False, False, True),
        "fill_value": rarely(rng, pick(rng, *fills), np.ones(5), (1, 2, 3), None),
        "assume_sorted": rng.random() < 0.2,
    }

    def with_other_fill(r):
        r.bounds_error, r.fill_value = False, (-1, -2)
        return r([-9, 2, 99])

    uses = [call("__call__", points(rng, np.sort(x))) for _ in range(4)]
    names = attributes("x", "y", "axis", "fill_value", "bounds_error")
    return ("interp1d", [abscissae(rng, x), ordinates(rng, y)], kwargs), [
        *names,
        *uses,
        with_other_fill,
    ]


def univariate(rng):
    name, x = pick(rng, "UnivariateSpline", "InterpolatedUnivariateSpline"), rows(rng)
    modes = 0, 1, 2, 3, "extrapolate", "zeros", "raise", "const"
    kwargs = {
        "w": rarely(rng, pick(rng, None, np.full(x.size, 2.0)), np.zeros(x.size), [1]),
        "bbox": rarely(
            rng, pick(rng, [None] * 2, [None] * 2, [-4, 40], [None, 41]), [0, 1, 2], [0]
        ),
        "k": rarely(rng, pick(rng, 1, 2, 3, 3, 3, 4, 5), 0, 6, 3.0),
        "ext": rarely(rng, pick(rng, *modes), 4, "clip"),
        "check_finite": pick(rng, False, True),
    }
    if name == "UnivariateSpline":
        kwargs["s"] = rarely(rng, pick(rng, 0, 0, 0.0, None, 1), -1)

    def known():  # FITPACK takes a derivative of order k at NaN for that in some piece
        t = points(rng, x)
        return 1.5 if np.isnan(t).any() else t

    t, (a, b) = known(), rng.uniform(-6, 25, 2)

    def smoothed(r):
        r.set_smoothing_factor(0.5)
        return r([1, 2]), r.get_coeffs()

    return (name, [abscissae(rng, x), ordinates(rng, 2.0 * x - 5)], kwargs), [
        *attributes("ext"),
        *(
            call("__call__", known(), order(rng), rarely(rng, pick(rng, None, *modes), 7))
            for _ in range(3)
        ),
        call("__call__", points(rng, x)),
        then(call("derivative", pick(rng, 0, 1, 2, 4, -1)), call("__call__", t)),
        then(call("antiderivative", pick(rng, 0, 1, 2, -1)), call("__call__", t)),
        then(call("derivative"), call("integral", a, b)),
        call("integral", a, b),
        call("derivatives", pick(rng, 2.5, [2.5], [1.5, 2.5], 99)),
        lambda r: [root for root in r.roots() if abs(root - 2.5) < 1],
        call("get_residual"),
        lambda r: r.get_knots()[[0, -1]],
        smoothed,
    ]


def bivariate(rng):
    x, y = rows(rng, 9), rows(rng, 9)
    kwargs = {
        "bbox": rarely(rng, pick(rng, [None] * 4, [None] * 4, [-3, 25, None, 25]), [0] * 4, [0]),
        "kx": rarely(rng, pick(rng, 1, 2, 3, 3, 5), 0, 6),
        "ky": pick(rng, 1, 2, 3, 3, 4),
        "s": rarely(rng, 0, 1, -1, None),
    }

    def pair():
        u, v = points(rng, x), points(rng, y)
        return pick(rng, (u, v), (np.sort(u, None), np.sort(v, None)), (u, u))

    def orders():
        return pick(rng, 0, 0, 1, 2), rarely(rng, pick(rng, 0, 0, 1), 3, -1)

    z = ordinates(rng, np.outer(x + 1.0, y - 2.0))
    return ("RectBivariateSpline", [abscissae(rng, x), y, z], kwargs), [
        *attributes("degrees", "fp"),
        *(call("__call__", *pair(), *orders(), grid=pick(rng, True, False)) for _ in range(4)),
        call("ev", *pair(), *orders()),
        then(call("partial_derivative", *orders()), call("__call__", *pair(), *orders())),
        call("integral", *rng.uniform(-5, 20, 4)),
        lambda r: [knots[[0, -1]] for knots in r.get_knots()],
    ]


def _grid(rng):
    count = pick(rng, 1, 2, 2, 2, 3)
    axes = [rows(rng, 8)[:: pick(rng, 1, 1, -1)] for _ in range(count)]
    shape = pick(rng, (), (), (1,), (2,))
    z = np.multiply.outer(sum(np.ix_(*axes)) + 1.0, np.ones(shape))
    values = ordinates(rng, z)
    if np.result_type(np.asarray(values)).kind == "i" and shape == (2,):
        values = z  # scipy truncates its coefficients to integers if an axis falls
    x = axes[0]
    given = [rarely(rng, x, 0 * x, spoilt(rng, x), x[1:], x[:, None], list(x)), *axes[1:]], values
    methods = "cubic", "cubic", "quintic", "linear", "nearest", "slinear", "splinef2d"
    kwargs = {
        "method": rarely(rng, pick(rng, *methods), "pchip", "cubic_legacy", "spline"),
        "bounds_error": pick(rng, True, False, False),
        "fill_value": rarely(rng, pick(rng, np.nan, None, 0, [7.0], np.ones(shape)), 1j, "a"),
    }

    def xi():
        t = rng.uniform(pick(rng, -4, 0), 3, (*pick(rng, (), (1,), (4,), (2, 3)), count))
        forms = t, t.tolist(), tuple(np.moveaxis(t, -1, 0)), np.ix_(*[[0, 1.5]] * count)
        odd = spoilt(rng, t), t[..., 1:], np.ones((2, 4)), np.ones((0, count)), (t,), t.astype(int)
        return rarely(rng, pick(rng, *forms), *odd)

    return given, kwargs, xi, count


def regular_grid(rng):
    given, kwargs, xi, count = _grid(rng)

    def nu():
        return rarely(rng, pick(rng, None, None, rng.integers(3, size=count)), [0] * 4, 1, [-1])

    methods = None, None, "linear", "cubic", "quintic", "nearest", "slinear"
    return ("RegularGridInterpolator", given, kwargs), [
        *attributes("grid", "values", "method", "bounds_error", "fill_value"),
        *(call("__call__", xi(), nu=nu()) for _ in range(3)),
        call("__call__", xi(), rarely(rng, pick(rng, *methods), "spline")),
    ]


def interpn(rng):
    given, kwargs, xi, _ = _grid(rng)
    return ("interpn", [*given, xi()], kwargs), [lambda result: result]


def pchip_interpolate(rng):
    x = rows(rng)
    y, _, axis, _ = lines(rng, x)
    args = abscissae(rng, x), ordinates(rng, y), points(rng, x), pick(rng, 0, 1, [0, 1], -1), axis
    return ("pchip_interpolate", args, {}), [lambda result: result]


def aaa(rng):
    x = np.linspace(0, 1, rng.integers(12, 30)).astype(pick(rng, float, float, np.float32, complex))
    y = pick(rng, 1, 1j) * (x - 3) / (x + 2)
    kwargs = {
        "rtol": pick(rng, None, 1e-4),
        "max_terms": rarely(rng, 100, 0, 5.0, 10),
        "clean_up": pick(rng, True, False),
    }
    x, y = rarely(rng, (x, y), (x, y[1:]), (x, y[:, None]), (np.r_[x, x], np.r_[y, 2 * y]))
    args = rarely(rng, x, np.r_[x[1:], np.nan]), rarely(rng, y, np.where(y == y[3], np.inf, y))
    return ("AAA", args, kwargs), [
        *(call("__call__", points(rng, np.array([0.0, 1.0]))) for _ in range(3)),
        *map(call, ("poles", "residues", "roots", "clean_up")),
        lambda r: [a.dtype.char for a in (r.support_points, r.support_values, r.errors)],
    ]


KINDS = cubic, interp1d, univariate, bivariate, regular_grid, interpn, pchip_interpolate, aaa
