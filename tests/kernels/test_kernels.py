"""The compiled kernels against their numpy twins, on every instruction set of this processor."""

import os

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp._kernels import numpy_twin
from thiele_interp._kernels.records import Batch, Choice, Series, Stop
from thiele_interp._thiele import rootfinding
from thiele_interp._thiele.fraction import Fraction
from thiele_interp._thiele.greedy import run_of_type

_native = pytest.importorskip("thiele_interp._kernels._native")
compiled_twin = pytest.importorskip("thiele_interp._kernels.compiled_twin")

SIZES = [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 47, 48, 49, 97]


@pytest.fixture(autouse=True, params=["baseline", "avx2", "avx512"])
def instruction_set(request):
    try:
        _native.use_instruction_set(request.param)
    except ValueError:
        pytest.skip(f"this processor has no {request.param}")
    yield
    _native.use_instruction_set(os.environ.get("THIELE_TEST_INSTRUCTION_SET"))


def frozen(a):
    a = np.array(a)
    a.flags.writeable = False
    return a


def data(size, kind):
    x = np.sort(np.random.default_rng(size).uniform(-1, 1, size))
    x = x * (1 + 0.5j) if kind == "complex x" else x
    return frozen(x), frozen(np.log(x + 1.2) * (np.exp(1j * x) if kind == "complex y" else 1))


KINDS = pytest.mark.parametrize("kind", ["real", "complex y", "complex x"])
PRECISIONS = pytest.mark.parametrize("extended", [False, True])


@KINDS
@PRECISIONS
def test_greedy(kind, extended):
    for size in SIZES:
        x, y = data(size, kind)
        weights = frozen(np.linspace(1, 2, size)) if size % 2 else None
        arguments = x, np.stack([y, y**2]), 0.5, Stop(7), extended, None, weights
        ours, theirs = compiled_twin.greedy(*arguments), numpy_twin.greedy(*arguments)
        ours, theirs = (
            runs._replace(counts=runs.counts.tolist(), y_units=runs.y_units.tolist())
            for runs in (ours, theirs)
        )
        assert (ours.counts, ours.y_units) == (theirs.counts, theirs.y_units)
        assert_array_equal(ours.order, theirs.order)
        assert_array_equal(ours.nodes, theirs.nodes)
        assert_allclose(ours.high, theirs.high, rtol=0 if kind == "real" else 1e-9, atol=0)
        assert_allclose(ours.errors, theirs.errors, rtol=1e-12, atol=1e-14)
        assert_allclose(ours.scales, theirs.scales, rtol=1e-15, atol=0)


@pytest.mark.slow
@KINDS
@PRECISIONS
@pytest.mark.parametrize("degree", [(4, 4), (6, 1), (2, 5)])
def test_evaluate_expand_audit_and_aberth(kind, extended, degree):
    fraction = run_of_type(*data(50, kind), degree, extended).fraction
    for size in [0, *SIZES]:
        x, y = data(size, kind)
        ours, theirs = np.empty((2, 2, size), fraction.high.dtype)
        assert compiled_twin.evaluate([fraction] * 2, x, ours)
        assert numpy_twin.evaluate([fraction] * 2, x, theirs)
        assert_allclose(ours, theirs, rtol=0, atol=1e-14)

        series = [
            twin.expand(fraction, x, np.full(size, 0.25), 3) for twin in (compiled_twin, numpy_twin)
        ]
        (p, q), (twin_p, twin_q) = (np.array(parts[:2]) * 2 ** parts[2] for parts in series)
        assert_allclose(
            [p / q[0], q / twin_q[0]], [twin_p / twin_q[0], twin_q / twin_q[0]], rtol=0, atol=1e-11
        )
        if size:
            audits = [
                twin.audit([fraction], x, y[None], [0.5]) for twin in (compiled_twin, numpy_twin)
            ]
            assert_allclose(*audits, rtol=1e-9, atol=1e-13)
            assert_allclose(audits[0][0][1], abs(ours[0] - y).max(), rtol=1e-15, atol=0)

    roots = np.tile(2 * np.exp(1j * np.arange(1, degree[1] + 1)), (2, 1))
    for twin, start in zip((compiled_twin, numpy_twin), roots, strict=True):
        twin.aberth(fraction, start, 0.0, 1.0, 1e-15, 0.01, 100)
    assert abs(roots[0, :, None] / roots[1] - 1).min(axis=0).max() < 1e-10


def test_greedy_beyond_the_cache():
    x, y = data(250_001, "real")
    ours, theirs = (twin.greedy(x, y[None], 1.0, Stop(11)) for twin in (compiled_twin, numpy_twin))
    assert_array_equal(ours.order, theirs.order)
    assert_array_equal(ours.high, theirs.high)


def test_far_points_do_not_disturb_their_neighbours():
    fraction = run_of_type(*data(200, "real"), (9, 9)).fraction
    x = np.linspace(-1, 1, 200)
    mixed = x.copy()
    mixed[[5, 50, 100]] = 1e300, np.nan, -1e100
    out, alone = np.empty((2, 200))
    assert compiled_twin.evaluate([fraction], x, alone)
    assert not compiled_twin.evaluate([fraction], mixed, out)
    assert_array_equal(out[mixed == x], alone[mixed == x])
    assert_allclose(out[5], out[100], rtol=1e-13, atol=0)


def test_the_binding_refuses_arrays_that_do_not_fit():
    x = np.linspace(0, 1, 8)
    fraction = Fraction.from_coefficients(x[:3], x[1:4])
    for fractions, points, out in (
        ([fraction], x[::2], np.empty(4)),
        ([fraction], x, np.empty(7)),
        ([fraction], x, frozen(x)),
        ([fraction], x.astype("f"), np.empty(8)),
        ([fraction._replace(high=x[:2])], x, np.empty(8)),
        ([fraction.head(0)], x, np.empty(8)),
        ([None], x, np.empty(8)),
    ):
        with pytest.raises(ValueError, match=r"."):
            _native.evaluate(fractions, points, out)
    with pytest.raises(ValueError, match="out of range"):
        compiled_twin.greedy(x, x[None], 1.0, Stop(3), first_nodes=np.array([8]))


@KINDS
def test_the_small_loops(kind):
    twins, (x, y) = (compiled_twin, numpy_twin), data(97, kind)
    runs = compiled_twin.greedy(x, np.stack([y, y**2, y * 0]), 0.5, Stop(40))
    for knee in (False, True):
        arguments = (runs.errors, runs.scales, runs.counts), 1e-12, 1e-16, 11.0, 6, knee
        assert_array_equal(*(twin.preferred(*arguments) for twin in twins))
    batch = Batch(runs.nodes, runs.high, runs.counts, runs.y_units, 0.5)
    packed, listed = np.empty((2, 3, x.size), runs.high.dtype)
    compiled_twin.evaluate(batch, x, packed)
    compiled_twin.evaluate([batch.levels(row) for row in range(3)], x, listed)
    assert_array_equal(packed, listed)

    ours, theirs = (twin.starts(x[:20], 9) for twin in twins)
    assert_allclose(
        np.append(ours[0], ours[1:]), np.append(theirs[0], theirs[1:]), rtol=1e-14, atol=0
    )
    roots = np.concatenate([ours[0], ours[0][:6].conj() + 1e-9, [1e9, np.nan]])
    assert_array_equal(*(twin.settled(roots.copy(), 0.0, 1e3, kind == "real") for twin in twins))
    assert_allclose(
        *(twin.neighbourhoods(roots[:-1], x, 2.0) for twin in twins), rtol=1e-14, atol=0
    )
    grid, values = x.real[:96].reshape(8, 12).copy(), np.sin(40 * x.real[:96]).reshape(8, 12)
    assert_array_equal(*(twin.tops(grid, values) for twin in twins))


@KINDS
def test_greedy_with_audit(kind):
    x, y = data(97, kind)
    rows = np.stack([y, y**2, y.round(4)])
    stop, choice = Stop(40, 1e-9), Choice(1e-8, 1e-12, 11.0, True, 1e-7)
    (_, counts, audits), (_, twin_counts, twin_audits) = (
        twin.greedy_with_audit(x, rows, 0.5, stop, choice, None, None)
        for twin in (compiled_twin, numpy_twin)
    )
    assert_array_equal(counts, twin_counts)
    assert (counts > 1).tolist() == [True, True, False]  # the rounded row is hopeless
    assert_allclose(audits, twin_audits, rtol=1e-6, atol=1e-13)


@KINDS
def test_the_loops_around_residues(kind):
    twins, (x, y) = (compiled_twin, numpy_twin), data(97, kind)
    cancelling = []
    for values, degree in ((y, (5, 5)), (1 / (x - 3) ** 2 + 1 / (x + 2), (2, 3)), (x**3, (3, 2))):
        fraction = run_of_type(x, values, degree, extended=True).fraction
        ours, theirs = (twin.has_remote_roots(fraction, fraction.degree, 1e-3) for twin in twins)
        assert ours == theirs
        poles = rootfinding.poles(fraction)
        near = compiled_twin.neighbourhoods(poles, fraction.nodes, 2.0)
        assert_allclose(near, numpy_twin.neighbourhoods(poles, fraction.nodes, 2.0), 1e-14, 0)
        ours, theirs = (twin.residues(fraction, poles, near[2], 1e-3) for twin in twins)
        assert_allclose(ours[:2], theirs[:2], rtol=1e-9, atol=0)
        assert ours[2] == theirs[2]
        cancelling.append(compiled_twin.cancelling(poles, ours[0], near, 25.0))
        assert cancelling[-1] == numpy_twin.cancelling(poles, ours[0], near, 25.0)
    assert cancelling[:2] == [[], [1, 2]]


def test_survey_and_farthest():
    for a in (
        [1],
        [1, 2],
        [2, 1],
        [1, 1],
        [0, np.inf],
        [np.nan],
        [1j, 2j, 1],
        [2j, 1j],
        [0, 1e308],
    ):
        a = np.array(a) + 0.0
        assert compiled_twin.survey(a) == numpy_twin.survey(a)
    for size in (1e-300, 1, 1e308):
        points = size * np.array([1, -1j, -0.5])
        assert_allclose(compiled_twin.farthest(points, size, 0.25), 0.375 * size, 1e-15, 0)
        assert_allclose(numpy_twin.farthest(points, size, 0.25), 0.375 * size, 1e-15, 0)


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize(("points", "orders"), [(1, 9), (2, 4), (5, 2), (9, 1), (3, 3)])
@pytest.mark.parametrize("leaning", [0, 2, -2])
def test_confluent_runs(kind, points, orders, leaning):
    rng = np.random.default_rng([points, orders])
    terms = rng.standard_normal((orders, points)).astype(kind)
    terms += 1j * rng.standard_normal(terms.shape) if kind is complex else 0
    series = Series(np.linspace(0, 1, points), np.full(points, 0.25), terms, np.ones(terms.shape))
    degree, stop = (terms.size // 2 + leaning, (terms.size - 1) // 2 - leaning), Stop(0)
    ours, twin = (own.confluent(series, degree, stop) for own in (compiled_twin, numpy_twin))
    assert_array_equal(ours.order, twin.order)
    assert_array_equal(ours.inverted, twin.inverted)
    assert_allclose(ours.high, twin.high, rtol=1e-14, atol=0)
    assert_allclose(ours.errors, twin.errors, rtol=1e-10, atol=1e-25)


def test_double_double_keeps_its_digits_on_clustered_nodes():
    x = np.exp(72 * (np.sqrt(np.linspace(0, 1, 61)) - 1))
    t = np.sqrt(x[1:] * x[:-1])
    fraction = run_of_type(x, x**0.25, (30, 30), extended=True).fraction
    ours, theirs = np.empty((2, 1, t.size))
    compiled_twin.evaluate([fraction], t, ours)
    numpy_twin.evaluate([fraction], t, theirs)
    assert_allclose(ours, theirs, rtol=0, atol=1e-14)
    assert_allclose(fraction(x), x**0.25, rtol=0, atol=1e-14)
