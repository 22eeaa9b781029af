"""Running independent tasks in this process, in local ones, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from threadpoolctl import threadpool_limits

from atlas.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


# Told the stage's name, how many of its steps are done, and how many there are.
Progress = Callable[[str, int, int], None]


def _run(task: Callable[[Item], Result], item: Item) -> Result:
    # One thread gives the same bits wherever a task runs, and suits small matrices.
    with threadpool_limits(1):
        return task(item)


class Workers:
    """Results come back in the order of their items, whoever computed them."""

    def __init__(self, count: int | None = 1, progress: Progress | None = None) -> None:
        if count is not None and count < 1:
            raise InputError(f"{count} workers cannot do anything", "Give --workers 1 or more.")
        self._progress = progress

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        pass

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
        self, stage: str, task: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        for item in self.track(stage, list(items)):
            yield _run(task, item)
