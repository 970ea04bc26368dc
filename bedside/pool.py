"""Doing the same work on many items: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

from bedside import console
from bedside.live import stopping
from bus.errors import BadInput

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_S = 10
_BATCH = 2000  # tasks given to a scheduler at once

_scheduler: ContextVar[str | None] = ContextVar("scheduler", default=None)


@contextmanager
def on(scheduler: str | None) -> Iterator[None]:
    """Within it, all work goes to that Dask scheduler."""
    token = _scheduler.set(scheduler)
    try:
        yield
    finally:
        _scheduler.reset(token)


def each(what: str, work: Callable[[Item], Result], items: Sequence[Item], jobs: int | None) -> list[Result]:
    """`work` on every item, in order, behind a progress bar."""
    return list(results(what, work, items, jobs))


def results(
    what: str, work: Callable[[Item], Result], items: Sequence[Item], jobs: int | None
) -> Iterator[Result]:
    """The same, each as it comes."""
    scheduler = _scheduler.get()
    with console.progress(what, len(items)) as done:
        made = _on_dask(scheduler, work, items) if scheduler else _here(work, items, jobs)
        for count, result in enumerate(made, start=1):
            done(count)
            yield result


def _here(work: Callable[[Item], Result], items: Sequence[Item], jobs: int | None) -> Iterator[Result]:
    jobs = min(jobs or os.cpu_count() or 1, len(items))
    if jobs <= 1:
        yield from map(work, items)
        return
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=_as_worker)
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _as_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to deal with
    if parent := multiprocessing.parent_process():
        stopping.follow(parent.sentinel)


def _on_dask(address: str, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    try:
        from distributed import Client
    except ModuleNotFoundError as error:
        raise BadInput("--scheduler needs Dask. In the checkout, run: pip install '.[dask]'") from error
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BadInput(
            f"--scheduler {address}: no scheduler answers. Start one with `dask scheduler`."
        ) from error
    with client:
        if not client.nthreads():
            console.warn(f"--scheduler {address}: waiting for a worker. Start one with `dask worker`.")
        for start in range(0, len(items), _BATCH):
            # Each item is bound to its task, since Dask would read a tuple or a string as part of its graph.
            tasks = [partial(work, item) for item in items[start : start + _BATCH]]
            for future in client.map(_call, tasks, pure=False):
                yield future.result()


def _call(task: Callable[[], Result]) -> Result:
    return task()
