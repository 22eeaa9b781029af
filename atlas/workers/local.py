"""Worker processes on this machine."""

import contextlib
import gc
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from importlib import import_module
from typing import Any

from atlas.errors import AtlasError
from atlas.resources import OBJECTS_PER_COLLECTION
from atlas.workers.jobs import run_job

WORKER_DIED = "a worker died, perhaps for lack of memory", "Try again with --workers 1."


def _start_worker(parent: int) -> None:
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


@contextlib.contextmanager
def _deaths_explained() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor as error:
        raise AtlasError(*WORKER_DIED) from error


class Processes:
    """loky's executor. Its workers are fresh processes, never forks, and need no `__main__` guard."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = import_module("loky").ProcessPoolExecutor(
            count,
            env={"OPENBLAS_NUM_THREADS": "1"},
            initializer=_start_worker,
            initargs=(os.getpid(),),
        )

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)

    def warm_up(self, modules: Sequence[str]) -> None:
        with _deaths_explained():
            for _ in range(self._count):
                self._pool.submit(_load, modules)

    def submitter(self, task: bytes) -> Callable[[bytes], Any]:
        def submit(item: bytes) -> Any:
            with _deaths_explained():
                return self._pool.submit(run_job, task, item)

        return submit

    def result(self, future: Any) -> Any:
        with _deaths_explained():
            return future.result()
