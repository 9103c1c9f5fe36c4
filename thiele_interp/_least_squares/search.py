"""Finding the best minimum of a type with no start, by adding poles and trading them."""

import math

import numpy as np

from .._arithmetic.numbers import Array
from .basis import orders
from .compiled import Effort
from .constants import MAX_SAMPLES, OUTER_RADII
from .pole_steps import descended
from .prediction import borne_out
from .progress import Progress
from .regions import Region
from .regression import Regression, State

FINAL = Effort(0, 1500, 1e-10)
_THOROUGH = Effort(20, 30, 1e-4)
SINGLY = 12  # up to so many poles every degree is tried. Beyond, an eighth more at a time
_LEAP = 0.4  # of the poles so far, added at once while a plain signal is left
_LEAP_STEPS = 3  # of vector fitting, after each leap
_NEEDED = 1e-2  # of the rss: what a constrained fit has to gain to give up a pole
_EXCHANGES = 4  # rounds of trading poles, while that helps
_TRADED = 4  # poles that are tried for each trade
_ON_PATH = 1e-8  # radii: a pole any lower is on the path


class Search:
    def __init__(self, problem: Regression, poles_in: str | None, pole_free: bool) -> None:
        self.problem, self.pole_free, self.progress = problem, pole_free, Progress()
        self.region = Region(problem, poles_in)
        self.on_real_axis = problem.path is not None and problem.path.is_real
        self.pairs = problem.real and poles_in != "real"
        self.best: dict[int, State] = {}  # by the number of poles
        # Comparing degrees takes the rss only to a fraction of one parameter's worth.
        self.quick = Effort(3, 6, max(1 / problem.size, 1e-4 * problem.components))

    def of(self, problem: Regression) -> "Search":
        """The same search on other data."""
        other = Search(problem, self.region.name, self.pole_free)
        other.progress = self.progress
        return other

    def refined(self, state: State, effort: Effort) -> tuple[State, bool]:
        """A minimum near `state`, with no pole among the samples that they do not bear out."""
        problem, region = self.problem, self.region
        state, minimal = descended(region, state, effort)
        for may_stay in (True, True, False):
            if not problem.path or not (intruders := self.region.intruders(state.poles)).any():
                break
            state = problem.restored(state)
            allowed = borne_out(problem, state, intruders) if may_stay else np.zeros_like(intruders)
            if may_stay and effort is FINAL and self.region.name and (intruders & ~allowed).any():
                allowed |= intruders & self._are_pressed(state)
            if self.pole_free:
                heights = abs(problem.path.flattened(state.poles)[0].imag)
                allowed &= heights > _ON_PATH * problem.radius
            if not (intruders & ~allowed).any():
                break
            region = region._replace(exempt=state.poles[allowed])
            state = problem.state(region.confined(state.poles), state.m)
            state, minimal = descended(region, state, effort._replace(vector_steps=0))
        self.progress.report(problem, state)
        return problem.restored(state), minimal

    def _are_pressed(self, state: State) -> Array:
        """Which poles stand for one that the data bears out, just outside their region."""
        problem = self.problem
        free = descended(Region(problem, None), state, _THOROUGH._replace(vector_steps=0))[0]
        free = problem.restored(free)
        inside = np.array([self.region.confined(pole[None])[0] for pole in free.poles])
        places = inside[borne_out(problem, free, inside != free.poles)]
        return self.region.are_near(state.poles, places)

    def _beside(self, index: int, n: int, pair: bool) -> complex:
        """A pole off the path at one sample, as far as the poles are apart."""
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

    def grown(self, state: State, count: int, m: int) -> State:
        """With `count` more poles, beside the largest residuals."""
        problem, state = self.problem, self.problem.restored(state)
        power = (np.abs(np.vstack(state.misses).view(problem.dtype)) ** 2).sum(axis=0)
        run = 1 + power.size // MAX_SAMPLES  # summing runs keeps the smoothing linear in time
        power = np.add.reduceat(power, np.arange(0, power.size, run))
        window = np.hanning(2 * (power.size // (8 * (state.n + 4))) + 5)
        power = np.convolve(power, window)[window.size // 2 :][: power.size]
        power = np.repeat(power, run)[: problem.x.size]
        poles = state.poles.tolist()
        while count:
            index, pair = int(power.argmax()), self.pairs and count > 1
            poles.append(self._beside(index, state.n, pair))
            power *= 1 - 1 / (
                1 + abs((problem.x - problem.x[index]) / (poles[-1] - problem.x[index]) / 2) ** 4
            )
            count -= 2 if pair else 1
        return problem.state(self.region.confined(np.array(poles, complex), mirror=True), m)

    def spread(self, m: int, n: int) -> State:
        """Vector fitting's usual start: poles evenly beside the samples."""
        count = n // 2 if self.pairs else n
        indices = ((np.arange(count) + 0.5) * self.problem.x.size / max(count, 1)).astype(int)
        poles = [self._beside(index, 4 * n, self.pairs) for index in indices]
        if self.pairs and n % 2:
            poles.append(self._beside(0, n, False))
        return self.problem.state(self.region.confined(np.array(poles, complex), True), m)

    def offer(self, start: State, effort: Effort) -> State:
        """Refine a start, and return the best state of its degree so far."""
        return self.kept(self.refined(start, effort)[0])

    def kept(self, found: State) -> State:
        known = self.best.get(found.n)
        if known is None or known.m != found.m or found.rss < known.rss:
            self.best[found.n] = found.light()
            return found
        return self.problem.restored(known)

    def constant(self, growth: int) -> State:
        """The fit with no poles."""
        return self.kept(self.problem.state(np.zeros(0, complex), max(growth, 0)))

    def leap(self, state: State, max_poles: int) -> State:
        """Return the fit with several more poles, placed by vector fitting and not yet checked."""
        count = min(2 * max(round(state.n * _LEAP / 2), 2), max_poles - state.n)
        start = self.grown(state, count, state.m + count)
        return descended(self.region, start, Effort(_LEAP_STEPS, 0, _LEAP / 4))[0]

    def rung_above(self, state: State, growth: int, most: int) -> State:
        """The best fit found with a few more poles."""
        n = min(state.n + (1 if state.n < SINGLY else 2 * (1 + state.n // 16)), most)
        m = max(n + growth, 0)
        if self.pairs and n == state.n + 1 and n - 2 in self.best:
            # Pairs and real poles do not turn into each other, so both are tried.
            paired = self.offer(self.grown(self.best[n - 2], 2, m), self.quick)
            if n % 2 == 0 and paired.rss <= state.rss * (1 - 4 * self.quick.tol):
                return paired
        return self.offer(self.grown(state, n - state.n, m), self.quick)

    def shrunk(self, state: State, count: int, most: int = 1) -> list[State]:
        """Without one of the `most` poles, or pairs, whose terms are the weakest."""
        problem, state = self.problem, self.problem.restored(state)
        choices = np.flatnonzero(orders(state.poles, problem.real) == count)
        if not choices.size or state.rss == math.inf:
            return []
        some = slice(None, None, 1 + problem.x.size // MAX_SAMPLES)
        terms = problem.groups[0].weights[some] / (problem.x[some] - state.poles[choices, None])
        sizes = np.linalg.norm(problem.residues(state)[choices], axis=1) * terms.std(axis=1)
        m = max(state.m - count, 0)
        return [
            problem.state(np.delete(state.poles, i), m) for i in choices[sizes.argsort()[:most]]
        ]

    def exchanged(self, state: State) -> State:
        """The best of the fits that trade a weak pole or pair for a new one, in either order."""
        best = state
        for count in (2, 1) if self.pairs else (1,):
            for fewer in self.shrunk(state, count):
                fewer = self.refined(fewer, self.quick)[0]
                best = self.offer(self.grown(fewer, count, state.m), _THOROUGH)
            if self.problem.parameters(state.m + count, state.n + count) < self.problem.size:
                more = self.refined(self.grown(state, count, state.m + count), _THOROUGH)[0]
                for fewer in self.shrunk(more, count, _TRADED):
                    best = self.offer(fewer, self.quick)
        return best

    def of_type(self, m: int, n: int) -> tuple[State, bool]:
        """The best fit found, and whether it is a minimum."""
        problem, state = self.problem, self.constant(m - n)
        while state.n < n and state.rss > problem.floor:
            state = self.rung_above(state, m - n, n)
        if state.rss > problem.floor and n:
            self.offer(problem.restored(state), _THOROUGH)
            state = self.offer(self.spread(m, n), _THOROUGH)
            # With two poles or fewer, the starts so far are all that there are.
            for _ in range(_EXCHANGES if n > 2 else 0):
                before, state = state.rss, self.exchanged(state)
                if not problem.floor < state.rss < before * (1 - 10 * _THOROUGH.tol):
                    break
        state, minimal = self.refined(problem.restored(state), FINAL)
        # Where the minimum has a pole at infinity, it is only approached.
        for start in self.without_runaways(state):
            lower = self.refined(start, self.quick)[0]
            improper = lower.m > lower.n and self.region.name  # and so of no use as a system
            if lower.rss <= max(state.rss * (_NEEDED if improper else 1), problem.floor):
                state, minimal = self.refined(lower, FINAL)
        return state, minimal

    def without_runaways(self, state: State, beyond: float = OUTER_RADII) -> list[State]:
        """With the same numerator, but without the farthest pole; and without all far ones."""
        problem = self.problem
        distances = abs(state.poles - problem.centre) / problem.radius
        far = np.argsort(-distances)[: np.count_nonzero(distances > beyond)]
        return [
            problem.state(np.delete(state.poles, far[:count]), state.m)
            for count in sorted({1, far.size})
            if far.size
        ]

    def history(self, last: int, rss: float) -> Array:
        """Rows of each number of poles and its least rss, which for the `last` is `rss`."""
        found = {n: state.rss for n, state in self.best.items()} | {last: rss}
        return np.array(sorted(found.items()), float)
