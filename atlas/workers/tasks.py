"""Running one task, and keeping what it makes."""

import pickle
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from atlas.cache import Cache, key_of

Item = TypeVar("Item")

TASKS_KEPT = 3
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings belong to the whole process
unpacked: dict[str, tuple[Callable[[Any], Any], ThreadpoolController]] = {}


class UnknownTask(Exception):
    pass


def run_task(token: str, packed: bytes, item: Any) -> Any:
    """Every task runs this way, wherever it is, and so gives the same bits."""
    with _ONE_AT_A_TIME:
        if token not in unpacked:
            if not packed:
                raise UnknownTask
            unpacked[token] = pickle.loads(packed), ThreadpoolController()
            for old in list(unpacked)[:-TASKS_KEPT]:
                del unpacked[old]
        task, threads = unpacked[token]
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
