"""Finding the best minimum of a type with no start, by adding poles and exchanging them."""

import math

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels.records import StepLimits
from .basis import orders
from .constants import MAX_SAMPLES, OUTER_RADII
from .pole_steps import descended
from .prediction import are_supported
from .progress import Progress
from .regions import Region
from .regression import Regression, State

FINAL = StepLimits(0, 1500, 1e-10)
_THOROUGH = StepLimits(20, 30, 1e-4)
SMALL_DEGREE = 12  # up to so many poles every degree is tried. Beyond, an eighth more at a time
_LONG_STEP = 0.4  # of the poles so far, added at once while a plain signal is left
_LONG_STEP_ITERATIONS = 3  # of vector fitting, after that
_IMPROPER_RSS = 1e-2  # of the rss: what a constrained fit has to reach to become improper
_MAX_EXCHANGES = 4  # rounds of exchanging poles, while that helps
_EXCHANGE_CANDIDATES = 4  # poles that are tried for each exchange
_ON_PATH = 1e-8  # radii: a pole any lower is on the path


class Search:
    """The operations on the poles of one problem, and the best fit so far of each degree."""

    def __init__(self, problem: Regression, poles_in: str | None, pole_free: bool) -> None:
        self.problem, self.pole_free, self.progress = problem, pole_free, Progress()
        self.region = Region(problem, poles_in)
        self.on_real_axis = problem.path is not None and problem.path.is_real
        self.pairs = problem.real and poles_in != "real"
        self.best: dict[int, State] = {}  # by the number of poles
        # Comparing degrees takes the rss only to a fraction of one parameter's worth.
        self.quick = StepLimits(3, 6, max(1 / problem.equations, 1e-4 * problem.components))

    def of(self, problem: Regression) -> "Search":
        """Return the same search on other data."""
        other = Search(problem, self.region.name, self.pole_free)
        other.progress = self.progress
        return other

    def refined(
        self, state: State, limits: StepLimits, *, test_boundary: bool = False
    ) -> tuple[State, bool]:
        """Return the state near this one with no unsupported pole, and whether it is a minimum.

        Unsupported poles near the path are moved off it, in up to three rounds. `test_boundary`
        also allows those that the region holds back from a supported place, which takes a further
        descent.
        """
        problem, region = self.problem, self.region
        state, minimal = descended(region, state, limits)
        for may_be_supported in (True, True, False):
            if not problem.path or not (near_path := self.region.near_path(state.poles)).any():
                break
            state = problem.with_arrays(state)
            allowed = np.zeros_like(near_path)
            if may_be_supported:
                allowed = are_supported(problem, state, near_path)
                if test_boundary and self.region.name and (near_path & ~allowed).any():
                    allowed |= near_path & self._are_held_at_boundary(state)
            if self.pole_free:
                allowed &= ~self.on_path(state.poles)
            if not (near_path & ~allowed).any():
                break
            region = region._replace(exempt=state.poles[allowed])
            state = problem.state(region.confined(state.poles), state.m)
            state, minimal = descended(region, state, limits._replace(vector_steps=0))
        self.progress.report(problem, state)
        return problem.with_arrays(state), minimal

    def on_path(self, poles: Array) -> Array:
        """Return which poles lie on the path through the samples."""
        if self.problem.path is None:
            return np.zeros(poles.size, bool)
        heights = abs(self.problem.path.local_coordinates(poles)[0].imag)
        return self.region.near_path(poles) & ~(heights > _ON_PATH * self.problem.radius)

    def _are_held_at_boundary(self, state: State) -> Array:
        """Return which poles stand for a supported one that lies just outside their region."""
        problem = self.problem
        free = descended(Region(problem, None), state, _THOROUGH._replace(vector_steps=0))[0]
        free = problem.with_arrays(free)
        inside = np.array([self.region.confined(pole[None])[0] for pole in free.poles])
        places = inside[are_supported(problem, free, inside != free.poles)]
        return self.region.are_near(state.poles, places)

    def _new_pole(self, index: int, n: int, pair: bool) -> complex:
        """Return a pole beside one sample, about as far from the path as n poles are apart."""
        problem, point = self.problem, self.problem.x[index]
        offsets = problem.x[problem.x != point] - point
        if not offsets.size:
            return complex(point.real - 1, 1 if pair else 0)
        distances = abs(offsets)
        rank = min(1 + offsets.size // (2 * n + 4), offsets.size - 1)
        reach = np.partition(distances, rank)[rank]
        if problem.real and not pair and self.on_real_axis:
            end = problem.x[-1 if point.real > problem.centre.real else 0].real
            return end + math.copysign(reach + abs(point - end), end - problem.centre.real)
        if problem.real and not pair:
            return complex(point.real - math.copysign(abs(point.imag) + reach / 4, point.real or 1))
        along = offsets[distances.argmin()] / distances.min()
        pole = complex(point + 0.5j * reach * along * (1 + 0.1j))
        return complex(pole.real, abs(pole.imag)) if problem.real else pole

    def with_more_poles(self, state: State, count: int, m: int) -> State:
        """Return the state with `count` more poles, beside the largest residuals."""
        problem, state = self.problem, self.problem.with_arrays(state)
        power = (np.abs(np.vstack(state.residuals).view(problem.dtype)) ** 2).sum(axis=0)
        run = 1 + power.size // MAX_SAMPLES  # summing runs keeps the smoothing linear in time
        power = np.add.reduceat(power, np.arange(0, power.size, run))
        window = np.hanning(2 * (power.size // (8 * (state.n + 4))) + 5)
        power = np.convolve(power, window)[window.size // 2 :][: power.size]
        power = np.repeat(power, run)[: problem.x.size]
        poles = state.poles.tolist()
        while count:
            index, pair = int(power.argmax()), self.pairs and count > 1
            poles.append(self._new_pole(index, state.n, pair))
            # A notch as wide as the new pole's peak sends the next pole elsewhere.
            offsets = (problem.x - problem.x[index]) / (poles[-1] - problem.x[index])
            power *= 1 - 1 / (1 + abs(offsets / 2) ** 4)
            count -= 2 if pair else 1
        return problem.state(self.region.confined(np.array(poles, complex), mirror=True), m)

    def evenly_spaced(self, m: int, n: int) -> State:
        """Return vector fitting's usual start: poles spaced evenly beside the samples."""
        count = n // 2 if self.pairs else n
        indices = ((np.arange(count) + 0.5) * self.problem.x.size / max(count, 1)).astype(int)
        poles = [self._new_pole(index, 4 * n, self.pairs) for index in indices]
        if self.pairs and n % 2:
            poles.append(self._new_pole(0, n, pair=False))
        return self.problem.state(self.region.confined(np.array(poles, complex), mirror=True), m)

    def best_from(self, start: State, limits: StepLimits) -> State:
        """Return the best state of this degree so far, after refining `start`."""
        return self._recorded(self.refined(start, limits)[0])

    def _recorded(self, found: State) -> State:
        """Return the better of `found` and the best of its degree so far, and record that."""
        known = self.best.get(found.n)
        if known is None or known.m != found.m or found.rss < known.rss:
            self.best[found.n] = found.without_arrays()
            return found
        return self.problem.with_arrays(known)

    def constant(self, growth: int) -> State:
        """Return the fit with no poles."""
        return self._recorded(self.problem.state(np.zeros(0, complex), max(growth, 0)))

    def with_many_more_poles(self, state: State, max_poles: int) -> State:
        """Return the fit with several more poles, placed by vector fitting and not yet checked."""
        count = min(2 * max(round(state.n * _LONG_STEP / 2), 2), max_poles - state.n)
        start = self.with_more_poles(state, count, state.m + count)
        return descended(self.region, start, StepLimits(_LONG_STEP_ITERATIONS, 0, _LONG_STEP / 4))[
            0
        ]

    def at_next_degree(self, state: State, growth: int, max_poles: int) -> State:
        """Return the best fit found with one more pole; beyond `SMALL_DEGREE`, with a few more."""
        n = min(state.n + (1 if state.n < SMALL_DEGREE else 2 * (1 + state.n // 16)), max_poles)
        m = max(n + growth, 0)
        if self.pairs and n == state.n + 1 and n - 2 in self.best:
            # Pairs and real poles do not turn into each other, so both are tried.
            paired = self.best_from(self.with_more_poles(self.best[n - 2], 2, m), self.quick)
            if n % 2 == 0 and paired.rss <= state.rss * (1 - 4 * self.quick.tol):
                return paired
        return self.best_from(self.with_more_poles(state, n - state.n, m), self.quick)

    def with_fewer_poles(self, state: State, order: int, candidates: int = 1) -> list[State]:
        """Return states that each lack one of the weakest poles; or pairs, for an `order` of 2."""
        problem, state = self.problem, self.problem.with_arrays(state)
        choices = np.flatnonzero(orders(state.poles, problem.real) == order)
        if not choices.size or state.rss == math.inf:
            return []
        some = slice(None, None, 1 + problem.x.size // MAX_SAMPLES)
        terms = problem.groups[0].weights[some] / (problem.x[some] - state.poles[choices, None])
        sizes = np.linalg.norm(problem.residues(state)[choices], axis=1) * terms.std(axis=1)
        m = max(state.m - order, 0)
        return [
            problem.state(np.delete(state.poles, i), m)
            for i in choices[sizes.argsort()[:candidates]]
        ]

    def exchanged(self, state: State) -> State:
        """Return the best fit that exchanges a weak pole or pair for a new one, in either order."""
        best = state
        for count in (2, 1) if self.pairs else (1,):
            for fewer in self.with_fewer_poles(state, count):
                fewer = self.refined(fewer, self.quick)[0]
                best = self.best_from(self.with_more_poles(fewer, count, state.m), _THOROUGH)
            if self.problem.parameters(state.m + count, state.n + count) < self.problem.equations:
                start = self.with_more_poles(state, count, state.m + count)
                more = self.refined(start, _THOROUGH)[0]
                for fewer in self.with_fewer_poles(more, count, _EXCHANGE_CANDIDATES):
                    best = self.best_from(fewer, self.quick)
        return best

    def of_type(self, m: int, n: int) -> tuple[State, bool]:
        """Return the best fit found of type (m, n), and whether it is a minimum."""
        problem, state = self.problem, self.constant(m - n)
        while state.n < n and state.rss > problem.rss_floor:
            state = self.at_next_degree(state, m - n, n)
        if state.rss > problem.rss_floor and n:
            self.best_from(problem.with_arrays(state), _THOROUGH)
            state = self.best_from(self.evenly_spaced(m, n), _THOROUGH)
            # With two poles or fewer, the starts so far are all that there are.
            for _ in range(_MAX_EXCHANGES if n > 2 else 0):
                before, state = state.rss, self.exchanged(state)
                if not problem.rss_floor < state.rss < before * (1 - 10 * _THOROUGH.tol):
                    break
        state, minimal = self.refined(problem.with_arrays(state), FINAL, test_boundary=True)
        # Where the minimum has a pole at infinity, it is only approached.
        for start in self.without_far_poles(state):
            lower = self.refined(start, self.quick)[0]
            improper = lower.m > lower.n and self.region.name  # and so of no use as a system
            if lower.rss <= max(state.rss * (_IMPROPER_RSS if improper else 1), problem.rss_floor):
                state, minimal = self.refined(lower, FINAL, test_boundary=True)
        return state, minimal

    def without_far_poles(self, state: State, beyond: float = OUTER_RADII) -> list[State]:
        """Return states without the farthest pole, and without all `beyond` so many radii."""
        problem = self.problem
        distances = abs(state.poles - problem.centre) / problem.radius
        far = np.argsort(-distances)[: np.count_nonzero(distances > beyond)]
        return [
            problem.state(np.delete(state.poles, far[:count]), state.m)
            for count in sorted({1, far.size})
            if far.size
        ]

    def history(self, last: int, rss: float) -> Array:
        """Return rows of each number of poles and its least rss, which for the `last` is `rss`."""
        found = {n: state.rss for n, state in self.best.items()} | {last: rss}
        return np.array(sorted(found.items()), float)
