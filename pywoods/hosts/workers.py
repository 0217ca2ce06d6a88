"""Spreading a run's pieces over processes, or over a Dask cluster.

The pieces are cut the same way however many workers there are, so the results are identical.
"""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from pywoods.errors import InputError, OutputError
from pywoods.work import Spread


def _in_order(
    submit: Callable[..., Any], ahead: int, function: Callable[[Any], Any], items: Sequence[Any]
) -> Iterator[Any]:
    """Only a few pieces are out at once, so that finished ones do not pile up in memory."""
    waiting: deque[Any] = deque()
    for item in items:
        waiting.append(submit(function, item))
        if len(waiting) > ahead:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


@contextmanager
def workers(jobs: int = 1, scheduler: str | None = None) -> Iterator[Spread]:
    if scheduler is not None:
        with _cluster(scheduler) as spread:
            yield spread
    elif jobs <= 1:
        yield map
    else:
        # Ctrl-C is for the main process, which stops the others without a traceback from each.
        quiet = signal.SIGINT, signal.SIG_IGN
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), signal.signal, quiet)
        try:
            yield partial(_in_order, pool.submit, 4 * jobs)
        except BrokenExecutor:
            raise OutputError(
                "A worker process stopped, as when memory runs out. Use fewer jobs."
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(scheduler: str) -> Iterator[Spread]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            'A cluster needs Dask. In the pywoods folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(f"No Dask scheduler answers at {scheduler}. Check the address.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
            ahead = 4 * sum(client.nthreads().values())
            yield partial(_in_order, partial(client.submit, pure=False), ahead)
        except (ImportError, TimeoutError, ConnectionError, CancelledError, KilledWorker) as error:
            raise OutputError(
                f"The cluster at {scheduler} did not do the work ({type(error).__name__}). Check "
                "that it has workers, and that each has this version of pywoods."
            ) from None
