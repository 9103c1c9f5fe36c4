"""Sharing work between threads. The compiled loops and BLAS release the GIL."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def mapped(work: Callable[[Item], Result], items: Sequence[Item], workers: int) -> list[Result]:
    if workers < 2 or len(items) < 2:
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(min(workers, len(items)))
    try:  # each with the caller's context, which holds numpy's error state
        return [
            job.result() for job in [pool.submit(copy_context().run, work, item) for item in items]
        ]
    finally:
        pool.shutdown(cancel_futures=True)


def shares(size: int, count: int) -> list[slice]:
    """At most `count` slices of about equal length."""
    step = max(-(-size // count), 1)
    return [slice(start, start + step) for start in range(0, size, step)]
