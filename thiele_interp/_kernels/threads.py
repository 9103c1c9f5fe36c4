"""Sharing work between threads. The compiled loops and BLAS release the GIL."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar, copy_context
from threading import Event
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_POLL = 0.1  # seconds: on some systems, Ctrl-C does not end an unlimited wait
_cancelled: ContextVar[Event | None] = ContextVar("cancelled", default=None)


def raise_if_cancelled() -> None:
    """End a worker whose caller has stopped waiting. Only the main thread sees Ctrl-C.

    Every long loop calls this now and then, and so do the compiled ones.
    """
    if (event := _cancelled.get()) is not None and event.is_set():
        raise KeyboardInterrupt


def mapped(work: Callable[[Item], Result], items: Sequence[Item], workers: int) -> list[Result]:
    """Return `work` of each item, from up to so many threads."""
    if workers < 2 or len(items) < 2:
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor, wait

    pool, event = ThreadPoolExecutor(min(workers, len(items))), Event()
    context = copy_context()  # the caller's, which holds numpy's error state
    context.run(_cancelled.set, event)
    try:
        jobs = [pool.submit(context.copy().run, work, item) for item in items]
        results = []
        for job in jobs:
            while not job.done():
                wait([job], _POLL)
            results.append(job.result())
        return results
    finally:
        event.set()
        pool.shutdown(cancel_futures=True)


def shares(size: int, count: int) -> list[slice]:
    """Return at most `count` slices of about equal length."""
    step = max(-(-size // count), 1)
    return [slice(start, start + step) for start in range(0, size, step)]
