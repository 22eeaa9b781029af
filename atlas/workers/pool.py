"""Sharing out tasks, and taking their results in order."""

import contextlib
import pickle
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from functools import partial
from importlib import import_module
from itertools import islice
from operator import methodcaller
from typing import Any, TypeVar

from atlas.errors import AtlasError, InputError
from atlas.options import Progress
from atlas.workers.tasks import run_task, unpacked
from atlas.workers.team import Team

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_BY_DEFAULT = 4
CONNECT_SECONDS = 20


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


class Workers:
    """Results come back in the order of their items, whoever computed them."""

    def __init__(
        self, count: int | None = 1, progress: Progress | None = None, scheduler: str | None = None
    ) -> None:
        if count is not None and count < 1:
            raise InputError(f"{count} workers cannot do anything", "Give --workers 1 or more.")
        self._progress = progress
        self._team: Team | None = None
        self._cluster = _connect(scheduler) if scheduler else None
        if self._cluster is not None:
            count = sum(self._cluster.nthreads().values())
        elif count is None:
            count = min(import_module("loky").cpu_count(), MOST_BY_DEFAULT)
        self.count: int = count

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        unpacked.clear()
        if self._cluster is not None:
            self._cluster.close()
        self.dismiss()

    def dismiss(self) -> None:
        """End the local helpers, whatever they are doing."""
        if self._team is not None:
            self._team.close()
            self._team = None

    def _local_team(self) -> Team:
        self._team = self._team or Team(self.count - 1)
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
            submit = partial(self._cluster.submit, run_task, token, shared, pure=False)
            result_of: Callable[[Any], Result] = methodcaller("result")
        elif self.count > 1 and (len(items) > 1 or (self._team is not None and not bulky)):
            team = self._local_team()
            submit, result_of = partial(team.submit, token, packed), team.result
        else:
            return (run_task(token, packed, item) for item in self.track(stage, items))
        waiting = iter(items)
        with _deaths_explained():
            running = deque(map(submit, islice(waiting, 2 * self.count if bulky else None)))

        def results() -> Iterator[Result]:
            for _ in self.track(stage, items):
                with _deaths_explained():
                    result = result_of(running.popleft())
                    running.extend(map(submit, islice(waiting, 1)))
                yield result
            unpacked.pop(token, None)

        return results()
