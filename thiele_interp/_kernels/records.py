"""What passes between the algorithms and either set of kernels."""

import math
from typing import Any, NamedTuple

from .._arithmetic.numbers import Array, Number


class Levels(NamedTuple):
    """A continued fraction, as the kernels read it.

    The tail at level k is ``a[k] + (x - nodes[k]) / x_unit / tail[k + 1]``, or the
    reciprocal of that where ``inverted[k]``. The function is ``y_unit * tail[0]``.
    Both units are powers of two: they keep the numbers in range and round nothing.
    """

    nodes: Array
    high: Array  # the coefficients a, to working precision
    low: Array | None  # what rounding left of them; if present, work in double-double
    inverted: Array | None
    x_unit: float
    y_unit: float


class Stop(NamedTuple):
    """When the greedy loop ends. Errors are relative to the largest |y| not yet a node."""

    max_nodes: int
    tol: Number = 0.0
    # Once below `plateau`, give up if the error has not halved within `patience` nodes,
    # plus an eighth of those that it took to get there.
    plateau: Number = 0.0
    patience: int = 0
    parity: int = -1  # if 0 or 1, take `tol` as met only at a number of nodes of that parity
    ceiling: Number = math.inf  # on that largest |y|, which may be on a pole


class Choice(NamedTuple):
    """How the convergents of a run are ranked. Errors are relative, as in `Stop`."""

    limit: Number  # a convergent with a larger error is not ranked
    floor: Number  # an error counts for at least this
    penalty: float  # an error is multiplied by exp(penalty) over the length of the run
    steps_back: bool  # whether a first attempt may end before its run does
    hopeless: Number  # a first attempt that carries a larger error cannot pass its audit


class Runs(NamedTuple):
    """Greedy runs, one to a row. Row i is valid up to column ``counts[i]``."""

    order: Array  # the sample that each node is
    nodes: Array
    high: Array
    low: Array | None
    errors: Array  # largest error at the other samples after each node, as carried
    scales: Array  # largest |y| at those samples
    counts: Array
    y_units: Array


class Series(NamedTuple):
    """Taylor coefficients in t at x + steps * t, with a row for each order.

    The steps are powers of two. A coefficient that is not known has an infinite size.
    """

    x: Array
    steps: Array
    terms: Array
    sizes: Array  # what the error of each term is relative to


class ConfluentRun(NamedTuple):
    """A greedy run on a `Series`, in its units. Each array has one entry for each level."""

    order: Array  # the point that each node is
    inverted: Array
    high: Array
    low: Array | None
    errors: Array  # the largest relative error of any term, as carried


VANISHING = 10**6  # times below the errors after it, and on the plateau: a term that is zero


class Batch(NamedTuple):
    """Plain fractions in doubles, one to a row: what a list of `Levels` would hold, but packed."""

    nodes: Array
    high: Array
    counts: Array
    y_units: Array
    x_unit: float

    def part(self, some: slice) -> "Batch":
        return Batch(
            self.nodes[some], self.high[some], self.counts[some], self.y_units[some], self.x_unit
        )

    def levels(self, index: int) -> Levels:
        used = index, slice(self.counts[index])
        return Levels(
            self.nodes[used], self.high[used], None, None, self.x_unit, self.y_units.item(index)
        )


Fractions = list[Any] | Batch


class Audit(NamedTuple):
    """A fraction, evaluated at its samples. For many fractions, each field is an array.

    The nearness of some roots is the largest |sum over them of (gap / (x - root))**2|, where gap is
    the distance from a sample x to the farther of its neighbours.
    """

    error: Number  # the largest, relative to max(|y|, scale)
    absolute: Number  # the largest
    poles: Number  # their nearness; inf if a real denominator changes sign
    zeros: Number  # theirs, at the samples where that of poles is above 1; inf if there are none
    spread: Number  # the share of the gaps at which |y| is above y_unit / SPREAD


SPREAD = 512


REACH = 6  # rows on each side of a knot that the spline's estimator reads; as in jobs.hpp
PIECE_ORDER = 8  # coefficients in a piece of the spline: three derivatives match at each end
PIECE_TOLERANCE = 1e-11  # a piece's relative error from underflow; far above its rounding


class Weighting(NamedTuple):
    """How the spline's candidates are weighted. Lengths are in units of the local gap.

    The first eight were tuned together on real tables and smooth functions, for the mean and
    the largest error beside a cubic spline's. Halving or doubling one moves the mean by a few
    per cent.
    """

    # The second Newton term comes from further away than the first, and is less sure. These are
    # the share of it that a candidate includes, and the weight of its square in the error.
    second_share: float = 0.28
    second_error: float = 0.08
    # Among many candidates, one of high order often has small terms by chance.
    per_row: float = 0.62
    # For the same terms, a one-sided formula amplifies noise more.
    one_sided: float = 0.33
    # A candidate whose squared bending exceeds this many squared rises of y would overshoot.
    tolerated_bending: float = 6.0
    # A fraction's variance is multiplied by far_poles + near_poles * (q1**2 + q2**2). It beats a
    # polynomial if its poles are far; within a gap or so, its Taylor series does not converge.
    far_poles: float = 0.005
    near_poles: float = 1.3
    # Near an end the test rows are far off. Where the denominator q is small at them, a further
    # level of the fraction would change it at the knot far less than a Newton term does, so
    # those terms are multiplied by min(damping * q**2, 1). Steep power laws need this.
    damping: float = 64.0
    # Errors below the rounding of x (relative to the rise of y) and of y count as equal, so
    # that rounding does not choose between exact candidates, as at a kink.
    rise_rounding: float = 1e-11
    value_rounding: float = 64 * 2.0**-52
    least_error: float = 1e-60  # its fourth power is still in range
    # A fraction with a pole well within a gap may be exact, while its Taylor series is useless,
    # and the cubic through four rows has no test. So their squared bending beyond this, in the
    # window's range of y, counts as error.
    max_bending: float = 128.0
    # On rounded rows, several candidates are often exact by chance. This share of the window's
    # roughness is added to their errors, so that the last bit does not choose between them.
    rough_floor: float = 0.0007
    # Near an end, candidates amplify noise, and chance would often make one win. So the scatter is
    # added to their errors, times this for each row: coarse exact tables need the high orders.
    end_scatter: float = 0.8
    # On rows that are mostly equal, a fraction's denominator is rounding. So its weight is halved
    # where its determinant is a tenth of the expected one, which counts this share of its entries.
    singular: float = 0.01
    least_determinant: float = 2e-6
    # Rows on one side that are closer than this say little of the bending across the other gap.
    # This share of the third difference across the knot is added to their error.
    narrow_gap: float = 0.125
    narrow_error: float = 0.25
    # Where the noise is given, errors below these multiples of it count as equal. The one for
    # fractions is larger, which takes away their advantage: on noise their poles mean nothing.
    polynomial_noise: float = 12.0
    fraction_noise: float = 36.0
    max_noise: float = 1e6  # of the window's range of y: more changes nothing, and could overflow


class Fallback(NamedTuple):
    """When the average of the candidates gives way. Values are in units of the window's range.

    These were tuned together on benchmarks/cases/typed_tables.py and on real tables, for
    the worst cases at no cost in the mean. None is critical within a factor of about 1.5.
    """

    # The cubic's far slope may differ from a parabola's by this over the gap. More would bring in
    # the slope of a narrow step.
    far_slope: float = 0.2
    # The cubic's share is this times the ratio of the variances, less the onset. Without an onset
    # it would spoil the last digits of exact tables.
    cubic_weight: float = 0.5
    cubic_onset: float = 0.005
    # A kink's squared change of slope exceeds these multiples of the variance on its two sides,
    # and of the squared change at the next rows. A step has two equal changes in a row.
    kink_to_error: float = 16.0
    kink_to_next_turn: float = 1.25
    # The weights of the variances in the doubt. Bending moves a piece far less than slope does.
    slope_doubt: float = 1.3
    bending_doubt: float = 0.04
    # A slope that overshoots needs more evidence: its variance counts `steep_slope` times as much,
    # unless the average and the cubic agree on the curvature, as they do beside a hole.
    steep_doubt: float = 0.7
    steep_slope: float = 50.0
    steep_disagreement: float = 10.0
    # Rows on a ramp are sure of a slope that overshoots the wide plateau after it. Only its miss
    # of the next row shows that. The tolerated miss overshoots by about 0.07.
    tolerated_miss: float = 0.35
    miss_doubt: float = 7.0
    miss_to_cubic: float = 3.0
    # The doubt is relative to the lesser squared rise beside the knot, so that steep growth stays
    # positive. That vanishes at a peak, so these shares of the larger one and of the squared
    # series are added.
    larger_rise: float = 0.046
    own_size: float = 0.24
    # On a plateau, a series below the inverse root of this counts for less, and so is flattened.
    own_size_limit: float = 100.0
    # The monotone share is the doubt less the onset. The limited series comes from the cubic once
    # `great_doubt` times the doubt has passed the onset by 1.
    doubt_onset: float = 0.1
    great_doubt: float = 0.01
    # Errors within this multiple of a given noise raise no doubt: limiting loses on terrain.
    noise: float = 100.0


class Outside(NamedTuple):
    """How far the curve may go beyond the ends."""

    distance: float = 0.02  # of the table's span: as far outside as a caller strays by accident
    # There it may move this many times the table's range, or the move of the last secant or of a
    # cubic spline. Steep power laws bend more at their ends than a cubic spline finds.
    move: float = 2.5


WEIGHTING, FALLBACK, OUTSIDE = Weighting(), Fallback(), Outside()

# Taylor coefficients along each axis at a node, for 1 to 4 axes; as in jobs.hpp. A node keeps
# order**axes numbers, so beyond two axes a fourth would more than double memory and time.
GRID_ORDERS = (4, 4, 3, 3)


class Grid(NamedTuple):
    """A tensor product of Hermite pieces.

    ``coefficients[i, j, component, k, l]`` belongs to node (i, j), and multiplies powers k and l
    of the distances from it, in `units`. So too for other numbers of axes.
    """

    axes: tuple[Array, ...]  # each rising
    units: Array  # powers of two
    coefficients: Array
    basis: Array  # the Hermite polynomials on [0, 1]
    outer_terms: tuple[int, ...]  # of the Taylor series beyond the ends of each axis


STENCIL = 11  # nodes of the linear rule for derivatives on a grid; as in jobs.hpp


class Sweep(NamedTuple):
    """Which derivatives to estimate along one axis of a grid."""

    x: Array
    known: Array  # the places in a node of the coefficients to differentiate
    order: int
    step: int  # in a node, from one power of this axis to the next
    share: float  # of the result that is added: it is averaged over the axes
    rule: Array | None  # the linear rule, with shape (4, STENCIL, nodes)


class RegressionArrays(NamedTuple):
    """The arrays and the sizes of a `Regression`, under the same names."""

    x: Array
    weights: Array  # one row for all components, or one for each
    values: Array
    real: bool
    centre: complex
    radius: float
    equations: float
    data_ss: float
    rss_floor: float


class StepLimits(NamedTuple):
    """The most steps of vector fitting and of Levenberg-Marquardt, and when to stop early."""

    vector_steps: int
    steps: int
    tol: float  # a relative change of the rss that is not worth another step

    @property
    def vector_tol(self) -> float:
        """The tolerance of vector fitting, which is loose: it does not end at a minimum."""
        return max(self.tol, 1e-3)


class Descents(NamedTuple):
    """A row for each fit. With real coefficients a pair takes one entry, and NaN pads the row."""

    poles: Array
    counts: Array
    rss: Array
    minimal: Array
