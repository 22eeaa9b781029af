"""Sharing out jobs, and taking their results in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from itertools import islice
from typing import TypeVar

from atlas.errors import InputError
from atlas.options import Progress
from atlas.workers.cluster import Cluster
from atlas.workers.jobs import forget_tasks, frozen, name_of, run_job
from atlas.workers.local import Processes

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_BY_DEFAULT = 4


class Workers:
    """Results come back in the order of their items, whoever computed them. This process is one
    of the `count`."""

    def __init__(
        self, count: int | None = 1, progress: Progress | None = None, scheduler: str | None = None
    ) -> None:
        if count is not None and count < 1:
            raise InputError(f"{count} workers cannot do anything", "Give --workers 1 or more.")
        self._progress = progress
        self._processes: Processes | None = None
        self._cluster = Cluster(scheduler) if scheduler else None
        if self._cluster is not None:
            count = self._cluster.threads
        elif count is None:
            count = min(import_module("loky").cpu_count(), MOST_BY_DEFAULT)
        self.count: int = count

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._cluster is not None:
            self._cluster.close()
        self.dismiss()

    def dismiss(self) -> None:
        """End the local workers, whatever they are doing, and free the tasks' memory."""
        forget_tasks()
        if self._processes is not None:
            self._processes.close()
            self._processes = None

    def _local(self) -> Processes:
        self._processes = self._processes or Processes(self.count)
        return self._processes

    def warm_up(self, *modules: str) -> None:
        """Have local workers import these while this process is busy with something else."""
        if self.count > 1 and self._cluster is None:
            self._local().warm_up(modules)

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

        The task and the items are copied before this returns: no later change reaches a job.
        With `bulky` results the workers stay only a little ahead, which keeps memory flat.
        """
        packed, jobs = frozen(task), deque(map(frozen, items))
        places = range(len(jobs))
        waiting = (jobs.popleft() for _ in places)  # so that a job's bytes go once it is done
        executor: Cluster | Processes | None = self._cluster
        worth_it = len(jobs) > 1 or (self._processes is not None and not bulky)
        if executor is None and self.count > 1 and worth_it:
            executor = self._local()
        if executor is None:
            name = name_of(packed)
            return (run_job(packed, next(waiting), name) for _ in self.track(stage, places))
        submit = executor.submitter(packed)
        running = deque(map(submit, islice(waiting, 2 * self.count if bulky else None)))

        def results() -> Iterator[Result]:
            for _ in self.track(stage, places):
                result = executor.result(running.popleft())
                running.extend(map(submit, islice(waiting, 1)))
                yield result

        return results()
