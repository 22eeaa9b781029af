"""Worker processes on this machine."""

import contextlib
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from atlas.errors import AtlasError
from atlas.resources import OBJECTS_PER_COLLECTION
from atlas.workers.jobs import holds, name_of, run_job

WORKER_DIED = "a worker died, perhaps for lack of memory", "Try again with --workers 1."
# The threads that pass jobs and results wait this long for a busy main thread, at every step.
TURN_SECONDS = 0.0002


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


def _run_if_held(name: bytes, item: bytes) -> list[Any]:
    """A task may hold the whole terrain, so it is sent only to a worker that lacks it."""
    return [run_job(b"", item, name)] if holds(name) else []


@dataclass(eq=False)
class Job:
    task: bytes
    item: bytes
    name: bytes
    outcome: Future[Any] = field(default_factory=Future)

    def settle(self, run: Callable[[bytes, bytes, bytes], Any]) -> None:
        try:
            self.outcome.set_result(run(self.task, self.item, self.name))
        except Exception as error:
            self.outcome.set_exception(error)
        self.task = self.item = b""


class Processes:
    """This process and `count - 1` of loky's, which are fresh, never forks, and need no
    `__main__` guard. Jobs wait here until one is free, and this one is whenever it needs a result.
    """

    def __init__(self, count: int) -> None:
        self._others = count - 1
        self._pool = import_module("loky").ProcessPoolExecutor(
            self._others,
            env={"OPENBLAS_NUM_THREADS": "1"},
            initializer=_start_worker,
            initargs=(os.getpid(),),
        )
        self._waiting: list[Job] = []
        self._changed, self._open = threading.Condition(), True
        self._usual_turn = sys.getswitchinterval()
        sys.setswitchinterval(TURN_SECONDS)
        for _ in range(self._others):
            threading.Thread(target=self._feed, daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._open = False
            self._changed.notify_all()
            self._pool.shutdown(kill_workers=True)
        sys.setswitchinterval(self._usual_turn)

    def warm_up(self, modules: Sequence[str]) -> None:
        with _deaths_explained():
            for _ in range(self._others):
                self._pool.submit(_load, modules)

    def _call(self, *call: Any) -> Any:
        with self._changed:  # not while the pool closes
            sent = self._pool.submit(*call)
        return sent.result()

    def _elsewhere(self, task: bytes, item: bytes, name: bytes) -> Any:
        with _deaths_explained():
            found = self._call(_run_if_held, name, item)
            return found[0] if found else self._call(run_job, task, item, name)

    def _feed(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or not self._open)
                if not self._open:
                    return
                job = self._waiting.pop(0)
            try:
                job.settle(self._elsewhere)
            except BaseException as error:  # such as a job's sys.exit
                job.outcome.set_exception(error)

    def submitter(self, task: bytes) -> Callable[[bytes], Job]:
        name = name_of(task)

        def submit(item: bytes) -> Job:
            with self._changed:
                self._waiting.append(job := Job(task, item, name))
                self._changed.notify()
            return job

        return submit

    def _next_beside(self, wanted: Job) -> Job | None:
        with self._changed:
            job = min(self._waiting, key=lambda job: job.name != wanted.name, default=None)
            if job is not None:
                self._waiting.remove(job)
            return job

    def result(self, wanted: Job) -> Any:
        while not wanted.outcome.done() and (job := self._next_beside(wanted)):
            job.settle(run_job)
        return wanted.outcome.result()
