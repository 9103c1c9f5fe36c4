"""What the user is told of a least-squares fit. Each message leads with its cure."""

from __future__ import annotations

from typing import NamedTuple

from .._trust.baselines import UNEXPLAINED, about_structure
from .._warnings import after_spline
from .arguments import Request
from .baselines import structure_left
from .degree import Chooser
from .prediction import Score
from .regression import State
from .search import Search

_NEGLIGIBLE_SIGNAL = 1e-8  # of the variance: a signal that is no reason to warn, however plain
_MIN_ROWS_FOR_SIGNAL = 32  # in fewer, chance can make a plain signal, or a lucky greedy run


class Solution(NamedTuple):
    """A fit, and the search that found it."""

    search: Search  # whose problem may have gained samples outside the band
    state: State
    minimal: bool  # whether the last iteration converged
    score: Score | None = None  # if the degree was chosen


def on_form(found: Solution, wanted: Request, unmatched: bool, distorted: bool) -> str:
    """Return the warning about the fraction itself, or an empty string."""
    if unmatched:
        return "Raise `degree`: no fit was found that matches every row of infinite `weight`."
    if distorted:
        cure = "Lower `degree`" if wanted.degree else f"Give a `max_degree` below {found.state.n}"
        return f"{cure}: the fit is too ill-conditioned to be evaluated as closely as it fits."
    if wanted.degree and not found.minimal:
        return (
            "Lower `degree`, or leave it as None: the residual was still falling when the "
            "iteration stopped, as it does when the data leaves some poles undetermined."
        )
    return ""


def on_degree(found: Solution, chooser: Chooser | None, wanted: Request, share: float) -> str:
    """Return the warning about the residual, which is this `share` of the data, or ""."""
    if wanted.tol and share <= wanted.tol:
        return ""
    short_of_tol = f"the residual is {share:.3g} of the data, short of tol={wanted.tol:g}"
    if chooser is None:
        return f"Raise `degree`, or leave it as None: {short_of_tol}." if wanted.tol else ""

    at_limit = max(chooser.search.best) >= wanted.max_degree
    reason = short_of_tol if wanted.tol else _signal_left(found, chooser, wanted, share)
    if not reason:
        return ""
    if at_limit:
        cure = f"Raise `max_degree`, to max_degree={max(2 * wanted.max_degree, 200)} say"
        reason = f"at max_degree={wanted.max_degree} {reason}"
    elif wanted.tol:
        cure, reason = "Raise `tol`", f"{reason}, and further poles would only fit noise"
    else:
        limits = [name for name in ("poles_in", "pole_free", "growth") if getattr(wanted, name)]
        cure = "Sample more densely, or fit the range in parts"
        cure += f", or fit without `{'` and `'.join(limits)}`" if limits else ""
    return f"{after_spline(cure) if chooser.search.on_real_axis else cure}: {reason}."


def _signal_left(found: Solution, chooser: Chooser, wanted: Request, share: float) -> str:
    """Return the evidence that the residual is not noise, or an empty string."""
    search, problem, state, score = chooser.search, chooser.search.problem, found.state, found.score
    assert score is not None
    left, unit = state.rss / (problem.tss or 1), problem.y_unit * problem.w_unit
    if problem.is_rounding(state):
        return ""
    # A constraint that the user has asked for may well cost a good part of the signal.
    is_constrained = wanted.poles_in or (wanted.real and not search.on_real_axis)
    is_explained = left < (1 / 2 if is_constrained else UNEXPLAINED)

    is_clear = problem.x.size >= _MIN_ROWS_FOR_SIGNAL and left > _NEGLIGIBLE_SIGNAL
    if not (is_constrained and is_explained):
        if found.search.problem is not problem:
            state = problem.state(state.poles, state.m)
        if search.on_real_axis and (errors := structure_left(problem, state)):
            return about_structure(errors, unit)
        if is_clear and (errors := chooser.greedy.missed_feature(state, is_explained)):
            return (
                f"the fit has missed a feature. Its error is {errors.fit * unit:.2g} at rows that "
                f"an interpolant of the others predicts to {errors.baseline * unit:.2g}"
            )
    is_cut_short = is_clear and max(search.best) >= chooser.max_poles
    is_plain = score.leaves_a_plain_signal and (is_cut_short or not is_explained)
    if is_plain or (score.leaves_a_signal and state.n >= wanted.max_degree - 1):
        return f"the residual, {share:.3g} of the data, is not noise but still holds a signal"
    return ""
