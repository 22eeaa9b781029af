"""Local processes that share jobs with this one."""

import contextlib
import gc
import os
import signal
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from atlas.resources import OBJECTS_PER_COLLECTION
from atlas.workers.tasks import UnknownTask, run_task

JOBS_PER_HELPER = 2  # one runs while the next is on its way


def _start_helper(parent: int) -> None:
    """Leave Ctrl+C to the parent, and end with it even if it is killed outright."""
    import psutil

    def watch() -> None:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    threading.Thread(target=watch, daemon=True).start()


def _load(modules: Sequence[str]) -> None:
    for module in modules:
        import_module(module)


@dataclass(eq=False)
class _Job:
    arguments: tuple[str, bytes, Any]
    future: Future[Any]


class Team:
    """Helper processes, and this one, which takes a job whenever it would otherwise wait.

    Helpers are fresh processes, never forks, and need no `__main__` guard.
    """

    def __init__(self, helpers: int) -> None:
        self._helpers = helpers
        self._pool = import_module("loky").ProcessPoolExecutor(
            helpers,
            env={"OPENBLAS_NUM_THREADS": "1"},
            initializer=_start_helper,
            initargs=(os.getpid(),),
        )
        # Jobs wait in these threads' queue, where they can still be taken back.
        self._couriers = ThreadPoolExecutor(JOBS_PER_HELPER * helpers)
        self._waiting: dict[_Job, None] = {}

    def close(self) -> None:
        self._couriers.shutdown(wait=False, cancel_futures=True)
        self._pool.shutdown(kill_workers=True)

    def warm_up(self, modules: Sequence[str]) -> None:
        for _ in range(self._helpers):
            self._pool.submit(_load, modules)

    def _send(self, token: str, packed: bytes, item: Any) -> Any:
        """A task can be many megabytes, so it goes only to a helper that lacks it."""
        with contextlib.suppress(UnknownTask):
            return self._pool.submit(run_task, token, b"", item).result()
        return self._pool.submit(run_task, token, packed, item).result()

    def submit(self, token: str, packed: bytes, item: Any) -> _Job:
        job = _Job((token, packed, item), self._couriers.submit(self._send, token, packed, item))
        self._waiting[job] = None
        return job

    def result(self, job: _Job) -> Any:
        self._take_back(job)
        while self._waiting and not job.future.done():
            self._take_back(next(iter(self._waiting)))
        return job.future.result()

    def _take_back(self, job: _Job) -> None:
        """Run it here, unless it has gone to a helper."""
        self._waiting.pop(job, None)
        if job.future.cancel():
            job.future = Future()
            try:
                job.future.set_result(run_task(*job.arguments))
            except Exception as error:  # raised in its turn, as a helper's would be
                job.future.set_exception(error)
