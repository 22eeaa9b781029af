"""The same bytes from one process, from several, and from a Dask cluster."""

import os
import time
from functools import partial

import numpy as np
import pytest
from samples import network, saved, script

import atlas
from atlas.workers import Workers

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


def made(stations, out, **options):
    """Three tiles, and a few sheets."""
    atlas.build(
        stations,
        out=out,
        no_cache=True,
        only="wind_power_density_50m",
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


def test_this_process_works_too_and_results_and_errors_keep_their_order():
    with Workers(2) as workers:
        first = workers.map("", process_and_item, range(12))
        second = workers.map("", process_and_item, [1, -2, -3])
        processes, items = zip(*first, strict=True)
        assert items == tuple(range(12))
        assert len(set(processes)) == 2 and os.getpid() in processes
        assert next(second)[1] == 1
        with pytest.raises(ValueError, match="-2"):
            next(second)
