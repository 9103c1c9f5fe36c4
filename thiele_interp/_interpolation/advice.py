"""The warnings about a table's fit. Each leads with the cure that works for that table."""

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.dates import Clock
from .._input.limits import MAX_NODES, node_budget
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit
from .._trust.goal import DEFAULT_MAX_NODES, Goal
from .._trust.noise import MIN_ROWS, estimate
from .._warnings import after_spline
from .pole_free.construction import max_rows

_MAX_WEIGHT_RATIO = 1e35  # beyond this ratio of weights, double-double cannot hold a fit
DERIVATIVE_CURE = "Sample more densely; or, if the data is rounded, set `tol` above its rounding"


def listed(points: Array, clock: Clock | None = None) -> str:
    first = points[nb.argsort(points)[:5]]
    words = (
        [nb.show(point, 8) for point in first] if clock is None else map(str, clock.times(first))
    )
    return ", ".join(words) + (f" and {points.size - 5} more places" if points.size > 5 else "")


def about_spikes(fit: Fit, clock: Clock | None = None) -> str:
    return (
        f"The fit has a pole that the data does not support, at x = "
        f"{listed(fit.findings.spurious, clock)}: it spikes between the samples there (a "
        "pole-zero doublet makes a narrow spike)."
    )


def on_derivatives(fit: Fit, goal: Goal, clock: Clock | None) -> str:
    if fit.findings.unattainable.size:
        where = listed(fit.findings.unattainable, clock)
        return f"{DERIVATIVE_CURE}. No fraction was found that is smooth at x = {where}."
    return (
        f"Raise `tol` or `max_nodes`: the values and derivatives are matched to "
        f"{nb.show(fit.error, 3)} with {fit.values.size} nodes, short of the tolerance "
        f"{nb.show(goal.limit, 3)}."
    )


class Advice:
    """The warnings for one table, and the arguments that it was fitted with."""

    def __init__(
        self,
        table: tuple[Array, Array, Array | None],
        goal: Goal,
        auto: bool,
        pole_free: bool,
        clock: Clock | None,
    ) -> None:
        self.x, y, weights = table
        self.goal, self.auto, self.pole_free, self.clock = goal, auto, pole_free, clock
        self.too_wide = (
            weights is not None
            and not nb.is_mp(y)
            and weights.max() / _MAX_WEIGHT_RATIO > weights.min()
        )
        noise = estimate(self.x, y, weights)
        scale = ErrorModel.uniform(y, noise.weights).scale or 1
        noise = noise._replace(deviation=max(noise.deviation, float(scale) * nb.EPS / 4))
        self.level = noise.deviation / scale
        self.noisy = (noise.shown or noise.rounded) and self.level > max(
            goal.target / 8, 8 * nb.EPS
        )
        self.deviation, self.shown = noise.typical(), noise.shown or noise.rounded
        self.suits_spline = self.x.dtype.kind == "f" and clock is None
        # One fraction serves a few rows, and a smooth function whose only noise is its rounding.
        self.is_lookup_table = self.x.size >= MIN_ROWS and not noise.rounded

    def _noise(self) -> str:
        size = f"{self.deviation:.1e} ({nb.show(self.level, 2)} relative)"
        if self.noisy:
            return f"the data is rounded or noisy, with noise of about {size}"
        return f"any noise in the data is {'about' if self.shown else 'below'} {size}"

    def _with_cure(self, cure: str, message: str) -> str:
        measured = " For measurements, see LeastSquaresFitter." if self.noisy else ""
        if self.suits_spline and self.is_lookup_table and self.goal.max_nodes >= DEFAULT_MAX_NODES:
            cure = after_spline(cure)
        elif self.suits_spline:
            cure += ", or for a lookup table use ThieleSpline"
        return f"{cure}: {self._noise()}. {message}{measured}"

    def _general_cure(self) -> str:
        if self.too_wide:
            return (
                f"Fit the logarithm, or use mpmath, as the weights span over {_MAX_WEIGHT_RATIO:g}"
            )
        if self.auto:
            return "Sample more densely, or fit the range in parts"
        interpolable = not nb.is_complex(self.x) and self.x.size <= max_rows(self.goal)
        if interpolable and not (self.noisy or self.pole_free):
            return "Use pole_free=True"
        return 'Use tol="auto"'

    def on_spikes(self, fit: Fit) -> str:
        cure = self._general_cure()
        kept = " With pole_free=True there is none." if "pole_free" in cure else ""
        return self._with_cure(cure, about_spikes(fit, self.clock) + kept)

    def on_shortfall(self, fit: Fit) -> str:
        goal, size, cure = self.goal, self.x.size, self._general_cure()
        if fit.message:
            return fit.message
        if fit.findings.unattainable.size:
            return self._with_cure(
                cure,
                f"The fit is not continuous at x = {listed(fit.findings.unattainable, self.clock)}"
                ": no fraction was found that passes smoothly through that sample. If it is an "
                "outlier, drop it.",
            )
        message = (
            f"The fit reached a relative error of {nb.show(fit.error, 3)} with {fit.values.size} "
            f"nodes, short of the tolerance {nb.show(goal.limit, 3)}. "
        )
        if fit.error <= goal.limit or (
            goal.growth is not None
            and size <= goal.max_nodes
            and not (self.noisy or self.pole_free or fit.error <= goal.plateau)
        ):
            return self._with_cure(
                "Leave `growth` as None", f"No fit with growth={goal.growth} was found."
            )
        if self.pole_free and size > max_rows(goal):
            message += (
                f"A table of {size} rows is too long to interpolate without poles: the limit is "
                f"{max_rows(goal)} rows with {node_budget(goal.max_nodes)}. A smoothed fit is "
                "returned; for that, `tol` has to be above the noise."
            )
        elif self.pole_free:
            message += "No closer fit without poles was found."
        elif fit.error <= goal.plateau:
            message += "That is the rounding of the data."
        elif fit.degenerate or size <= goal.max_nodes:
            message += "No fraction was found that attains every sample."
        else:
            message += f"This is the best of the fractions within {node_budget(goal.max_nodes)}."
            if (self.auto or not self.noisy) and goal.max_nodes < MAX_NODES:
                cure = f"Raise `max_nodes`, up to max_nodes={min(size, MAX_NODES)}"
        return self._with_cure(cure, message)
