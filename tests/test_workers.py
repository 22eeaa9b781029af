"""The same bytes from one process, from several, and from a Dask cluster."""

import contextlib
import os
import socket
import sys
import time
from functools import partial
from pathlib import Path
from subprocess import DEVNULL
from threading import Event, current_thread, main_thread
from types import SimpleNamespace

import cloudpickle
import numpy as np
import psutil
import pytest
from samples import network, saved, script

import atlas
from atlas.workers import Workers

distributed = pytest.importorskip("distributed")
Client = distributed.Client
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


def made(stations, out, **options):
    """Three tiles, and a few sheets."""
    atlas.build(
        stations,
        out=out,
        no_cache=True,
        only="temperature",
        formats="geotiff,maps",
        region=(35.0, 31.5, 35.5, 32.0),
        resolution=160,
        **options,
    )
    return {path.relative_to(out): path.read_bytes() for path in out.glob("*/**/*.*")}


def dying_once(marker, item):
    if item == 3 and not marker.exists():
        marker.touch()
        os._exit(1)
    return item * item


def dying_elsewhere(parent, item):
    time.sleep(0.05)
    if os.getpid() != parent:
        os._exit(1)


def process_and_item(item):
    time.sleep(0.05)
    if item < 0:
        raise ValueError(item)
    return os.getpid(), item


def test_builds_are_the_same_bytes_wherever_they_run(tmp_path, cluster):
    stations = saved(network(), tmp_path / "stations.csv")
    alone = made(stations, tmp_path / "alone", workers=1)
    assert {path.suffix for path in alone} >= {".tif", ".png"}
    assert made(stations, tmp_path / "local", workers=2) == alone

    killed = []

    def kill_a_worker(stage, done, total):
        if done == 1 < total and not killed:
            killed.append(stage)
            os.kill(cluster.workers[0].pid, 9)

    address = cluster.scheduler_address
    assert made(stations, tmp_path / "dask", scheduler=address, progress=kill_a_worker) == alone
    assert killed


def test_links_are_the_same_wherever_they_run(tmp_path, cluster):
    simulated = script("examples/simulated/make.py")
    random = np.random.default_rng(0)
    weather = simulated.daily_weather(random)[:6]
    logs = [saved(simulated.link_log(random, weather)[0], tmp_path / f"{n}.csv") for n in "abc"]
    rain = partial(atlas.cml_rain, logs, hints={"frequency": 23, "polarization": "V", "length": 5})
    alone = rain().rain
    assert alone.rain_mm.sum() > 10
    assert rain(workers=2).rain.equals(alone)
    assert rain(scheduler=cluster.scheduler_address).rain.equals(alone)


def test_a_task_whose_dask_worker_dies_is_run_again(tmp_path, cluster):
    with Workers(scheduler=cluster.scheduler_address) as workers:
        found = list(workers.map("", partial(dying_once, tmp_path / "died"), range(6)))
    assert found == [0, 1, 4, 9, 16, 25]
    assert (tmp_path / "died").exists()


def test_a_local_worker_that_dies_gets_a_message():
    with Workers(2) as workers, pytest.raises(atlas.AtlasError, match="a worker died"):
        list(workers.map("", partial(dying_elsewhere, os.getpid()), range(6)))


def test_results_and_errors_keep_their_order():
    with Workers(2) as workers:
        first = workers.map("", process_and_item, range(12))
        second = workers.map("", process_and_item, [1, -2, -3])
        processes, items = zip(*first, strict=True)
        assert items == tuple(range(12))
        assert os.getpid() in processes and len(set(processes)) == 2
        assert next(second)[1] == 1
        with pytest.raises(ValueError, match="-2"):
            next(second)


@pytest.mark.parametrize("bulky", [False, True])
@pytest.mark.parametrize("where", ["here", "local", "cluster"])
def test_a_job_and_its_sender_share_nothing(where, bulky, cluster):
    address = cluster.scheduler_address if where == "cluster" else None
    items = [[number] for number in range(20)]
    with Workers(1 if where == "here" else 2, scheduler=address) as workers:
        results = workers.map("", list.pop, items, bulky)
        for item in items:
            item.append("later")
        assert list(results) == list(range(20))
    assert items == [[number, "later"] for number in range(20)]


def test_a_cached_property_filled_while_a_job_is_on_its_way(monkeypatch):
    """The sender changes the item just when the executor's own thread is halfway through it."""
    item, halfway, changed = SimpleNamespace(first=Path("a"), second=2), Event(), Event()
    pickling = cloudpickle.Pickler.reducer_override

    def slowly(pickler, part):
        if current_thread() is not main_thread() and part is item.first:
            halfway.set()
            changed.wait(5)
        return pickling(pickler, part)

    monkeypatch.setattr(cloudpickle.Pickler, "reducer_override", slowly)
    with Workers(2) as workers:
        results = workers.map("", vars, [item, item])
        halfway.wait(1)
        item.cached = 3
        changed.set()
        assert list(results) == [{"first": Path("a"), "second": 2}] * 2


@pytest.fixture
def own_cluster(monkeypatch):
    """A scheduler and one worker, as processes that a test may end."""
    monkeypatch.setattr("atlas.workers.cluster.PATIENCE_SECONDS", 2.0)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, quiet = f"tcp://127.0.0.1:{port}", {"stdout": DEVNULL, "stderr": DEVNULL}
    shared = ["--host", "127.0.0.1", "--no-dashboard"]
    dask = [sys.executable, "-m", "dask"]
    own = ["--port", str(port), "--dashboard-address", "127.0.0.1:0"]
    scheduler = psutil.Popen([*dask, "scheduler", *shared, *own], **quiet)
    own = ["--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0"]
    worker = psutil.Popen([*dask, "worker", address, *shared, *own], **quiet)
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
        yield SimpleNamespace(address=address, scheduler=scheduler, worker=worker)
    finally:
        for process in (scheduler, worker):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
            process.wait()


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize(
    ("part", "event", "words"),
    [
        ("scheduler", "kill", "no longer answers"),
        ("scheduler", "suspend", "no longer answers"),
        ("worker", "kill", "every worker has left"),
    ],
)
def test_a_cluster_that_fails_says_so(part, event, words, own_cluster, tmp_path):
    stations, out = saved(network(), tmp_path / "stations.csv"), tmp_path / "out"
    build = partial(atlas.build, stations, out=out, formats="geotiff", no_cache=True)
    build(only="rain", workers=1)
    before, failures = files_in(out), [getattr(getattr(own_cluster, part), event)]

    def fail(*_):
        while failures:
            failures.pop()()

    with pytest.raises(atlas.AtlasError, match=words):
        build(only="temperature", scheduler=own_cluster.address, progress=fail)
    assert files_in(out) == before


def test_a_worker_of_another_version_is_refused_whenever_it_comes(cluster):
    def claim(version):
        import atlas._version

        atlas._version.__version__ = version

    address = cluster.scheduler_address
    with Client(address, set_as_default=False) as client, Workers(scheduler=address) as workers:
        client.run(claim, "0.9")
        try:
            with pytest.raises(atlas.InputError, match=r"worker at tcp.* 0\.9 .*same version"):
                Workers(scheduler=address)
            with pytest.raises(atlas.InputError, match=r"a worker of tcp.* 0\.9 "):
                list(workers.map("", abs, [1, 2]))
        finally:
            client.run(claim, atlas.__version__)
