"""Running independent tasks in this process, in local ones, or on a Dask cluster."""

import contextlib
import gc
import os
import pickle
import signal
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import islice
from operator import methodcaller
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from atlas.cache import Cache, key_of
from atlas.errors import AtlasError, InputError
from atlas.options import Progress
from atlas.resources import OBJECTS_PER_COLLECTION

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_BY_DEFAULT = 4
CONNECT_SECONDS = 20
TASKS_KEPT = 3
JOBS_PER_HELPER = 2  # one runs while the next is on its way
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings belong to the whole process
_unpacked: dict[str, tuple[Callable[[Any], Any], ThreadpoolController]] = {}


class _UnknownTask(Exception):
    pass


def _run(token: str, packed: bytes, item: Any) -> Any:
    """Every task runs this way, wherever it is, and so gives the same bits."""
    with _ONE_AT_A_TIME:
        if token not in _unpacked:
            if not packed:
                raise _UnknownTask
            _unpacked[token] = pickle.loads(packed), ThreadpoolController()
            for old in list(_unpacked)[:-TASKS_KEPT]:
                del _unpacked[old]
        task, threads = _unpacked[token]
        with threads.limit(limits=1):
            return task(item)


def _kept(task: Callable[[Any], bytes], cache: Cache, about: str, item: Any) -> bytes:
    key = key_of(about, pickle.dumps(item, pickle.HIGHEST_PROTOCOL))
    if (file := cache.read(key)) is None or (content := cache.read(file.decode())) is None:
        cache.write(key, cache.write_file(content := task(item)).encode())
    return content


def kept(task: Callable[[Item], bytes], cache: Cache) -> Callable[[Item], bytes]:
    """A task that makes a file, and takes it from the cache if it has made the same before.

    The task and its item are pickled only to be hashed.
    """
    if cache.folder is None:
        return task
    return partial(_kept, task, cache, key_of(pickle.dumps(task, pickle.HIGHEST_PROTOCOL)))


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


@contextlib.contextmanager
def _deaths_explained() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
            cause = "a worker died, perhaps for lack of memory"
            raise AtlasError(cause, "Try again with --workers 1.") from error
        raise


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask", 'Install it with pip install ".[dask]".'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error})", "Check the address."
        ) from None
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(f"the scheduler at {address} has no workers", "Start some.") from None
    return client


@dataclass(eq=False)
class _Job:
    arguments: tuple[str, bytes, Any]
    future: Future[Any]


class _Team:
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
        with contextlib.suppress(_UnknownTask):
            return self._pool.submit(_run, token, b"", item).result()
        return self._pool.submit(_run, token, packed, item).result()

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
                job.future.set_result(_run(*job.arguments))
            except Exception as error:  # raised in its turn, as a helper's would be
                job.future.set_exception(error)


class Workers:
    """Results come back in the order of their items, whoever computed them."""

    def __init__(
        self, count: int | None = 1, progress: Progress | None = None, scheduler: str | None = None
    ) -> None:
        if count is not None and count < 1:
            raise InputError(f"{count} workers cannot do anything", "Give --workers 1 or more.")
        self._progress = progress
        self._team: _Team | None = None
        self._cluster = _connect(scheduler) if scheduler else None
        if self._cluster is not None:
            count = sum(self._cluster.nthreads().values())
        elif count is None:
            count = min(import_module("loky").cpu_count(), MOST_BY_DEFAULT)
        self.count: int = count

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        _unpacked.clear()
        if self._cluster is not None:
            self._cluster.close()
        self.dismiss()

    def dismiss(self) -> None:
        """End the local helpers, whatever they are doing."""
        if self._team is not None:
            self._team.close()
            self._team = None

    def _local_team(self) -> _Team:
        self._team = self._team or _Team(self.count - 1)
        return self._team

    def warm_up(self, *modules: str) -> None:
        """Have local helpers import these while this process is busy with something else."""
        if self.count > 1 and self._cluster is None:
            self._local_team().warm_up(modules)

    def track(self, stage: str, items: Sequence[Item]) -> Iterator[Item]:
        """The items, with progress reported as each is finished."""
        for done, item in enumerate(items):
            self._report(stage, done, len(items))
            yield item
        self._report(stage, len(items), len(items))

    def _report(self, stage: str, done: int, total: int) -> None:
        if self._progress:
            self._progress(stage, done, total)

    def map(
        self, stage: str, task: Callable[[Item], Result], items: Iterable[Item], bulky: bool = False
    ) -> Iterator[Result]:
        """Workers start at once, so the caller can do other things before it takes the results.

        With `bulky` results they stay only a little ahead, which keeps memory flat.
        """
        items, token, packed = (
            list(items),
            uuid.uuid4().hex,
            pickle.dumps(task, pickle.HIGHEST_PROTOCOL),
        )
        if self._cluster is not None:
            # A task's result, unlike scattered data, is made again if its worker dies.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                shared = self._cluster.submit(bytes, packed, key=f"atlas-{token}")
            submit = partial(self._cluster.submit, _run, token, shared, pure=False)
            result_of: Callable[[Any], Result] = methodcaller("result")
        elif self.count > 1 and (len(items) > 1 or (self._team is not None and not bulky)):
            team = self._local_team()
            submit, result_of = partial(team.submit, token, packed), team.result
        else:
            return (_run(token, packed, item) for item in self.track(stage, items))
        waiting = iter(items)
        with _deaths_explained():
            running = deque(map(submit, islice(waiting, 2 * self.count if bulky else None)))

        def results() -> Iterator[Result]:
            for _ in self.track(stage, items):
                with _deaths_explained():
                    result = result_of(running.popleft())
                    running.extend(map(submit, islice(waiting, 1)))
                yield result
            _unpacked.pop(token, None)

        return results()
