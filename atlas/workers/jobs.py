"""A job: a task and one item, both as bytes, so that it shares nothing with its sender."""

import ctypes
import hashlib
import pickle
import sys
import threading
from collections.abc import Callable
from functools import cache as cached
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from atlas import _version
from atlas.cache.keys import key_of
from atlas.cache.store import Cache
from atlas.notes import ignoring_notes
from atlas.resources import PACKAGE

Item = TypeVar("Item")

TASKS_KEPT = 2
# A process keeps its copy of a task, which may have laid out a page for all its items.
_TASKS: dict[bytes, tuple[Callable[[Any], Any], ThreadpoolController]] = {}
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings belong to the whole process


def frozen(anything: Any) -> bytes:
    return pickle.dumps(anything, pickle.HIGHEST_PROTOCOL)


def name_of(task: bytes) -> bytes:
    return hashlib.sha256(task).digest()


def holds(name: bytes) -> bool:
    return name in _TASKS


def forget_tasks() -> None:
    with _ONE_AT_A_TIME:
        _TASKS.clear()


def _return_free_memory() -> None:
    """glibc keeps what earlier work has freed, and a build would carry it to its end."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def run_job(task: bytes, item: bytes, name: bytes = b"") -> Any:
    """Every job runs this way, wherever it is, and so gives the same bits. One that has notes
    to give returns them. The `name` is enough for a task that this process holds."""
    with _ONE_AT_A_TIME:
        name = name or name_of(task)
        if (kept := _TASKS.pop(name, None)) is None:
            if len(_TASKS) >= TASKS_KEPT:
                del _TASKS[next(iter(_TASKS))]
            _return_free_memory()
            kept = pickle.loads(task), ThreadpoolController()
        function, threads = _TASKS[name] = kept
        with threads.limit(limits=1), ignoring_notes():
            return function(pickle.loads(item))


@cached
def _code_checksum() -> str:
    sources = sorted(PACKAGE.rglob("*.py"), key=lambda path: path.parts)
    code = b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sources)
    return hashlib.sha256(code).hexdigest()[:8]


def release() -> str:
    """Two checkouts can differ under one version number, so the code counts too."""
    return f"solar-wind-atlas {_version.__version__} (code {_code_checksum()})"


def _from_cache(task: Callable[[Any], bytes], cache: Cache, about: str, item: Any) -> bytes:
    key = key_of(about, frozen(item))
    if (file := cache.read(key)) is None or (content := cache.read(file.decode())) is None:
        cache.write(key, cache.write_file(content := task(item)).encode())
    return content


def cached_task(task: Callable[[Item], bytes], cache: Cache) -> Callable[[Item], bytes]:
    """A task that makes a file, and takes it from the cache if it has made the same before.

    The task and its item are pickled only to be hashed.
    """
    if cache.folder is None:
        return task
    return partial(_from_cache, task, cache, key_of(frozen(task)))
