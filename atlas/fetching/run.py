"""Planning and fetching, each service apart from the others."""

import contextlib
import json
import shutil
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import filelock
import shapely

from atlas.config import RegionSettings
from atlas.errors import InputError, OutputError
from atlas.fetching.client import Client, ServiceError
from atlas.fetching.climate import CLIMATE
from atlas.fetching.config_file import write_config
from atlas.fetching.service import PARTS, Job, Request, Service
from atlas.fetching.stations import STATIONS
from atlas.fetching.sun import SUN
from atlas.fetching.tiles import LAND_COVER, TERRAIN
from atlas.fetching.wind import WIND
from atlas.notes import Note, add_note, add_notes, collecting_notes
from atlas.options import Progress
from atlas.region.region import area_of, is_at_home, surroundings_of
from atlas.writers.files import explained_write_errors, write_file
from atlas.writers.folder import checksum
from atlas.writers.sources import Sources

SERVICES = {s.name: s for s in (TERRAIN, LAND_COVER, SUN, WIND, CLIMATE, STATIONS)}
OUTLINE = "region.geojson"
Confirm = Callable[[dict[str, float]], bool]


@dataclass
class Task:
    service: Service
    request: Request
    jobs: list[Job] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    failure: str = ""
    received: int = 0

    @contextlib.contextmanager
    def apart(self) -> Iterator[None]:
        """A service's failure costs that service alone."""
        service = self.service
        try:
            with collecting_notes(self.notes):
                yield
        except (ServiceError, InputError) as error:
            self.failure = (
                f"{service.title}: {str(error).rstrip('.')}. Run the command again to resume, or "
                f"first put {service.what} from {service.page} in {self.request.folder}"
            )

    def plan(self) -> None:
        with self.apart():
            self.jobs = self.service.plan(self.request)

    def _finish(self, job: Job) -> bool:
        request, draft = self.request, self.request.parts / "draft"
        draft.parent.mkdir(parents=True, exist_ok=True)
        if (urls := job.make(draft)) is None:
            return False
        request.sources.files[f"{request.service}/{job.name}"] = {
            "urls": urls,
            "retrieved": datetime.now(UTC).date().isoformat(),
            "licence": self.service.licence,
            "credit": self.service.credit,
            "sha256": checksum(draft),
        }
        request.sources.write(request.out)  # first, so that no file is ever without its origin
        (request.folder / job.name).parent.mkdir(parents=True, exist_ok=True)
        draft.replace(request.folder / job.name)
        return True

    def run(self, progress: Progress | None) -> None:
        request, total = self.request, sum(job.size for job in self.jobs)

        def received(count: int) -> None:
            self.received += count
            if progress:
                progress(self.service.title, min(self.received, total), total)

        request.client.received = received
        with self.apart():
            lacking = sum(not self._finish(job) for job in self.jobs)
            if self.jobs and lacking == len(self.jobs) and not any(request.folder.rglob("*.*")):
                raise ServiceError("it answers 404 for every file")
            if lacking:
                message = f"{self.service.title} lacks {lacking} of {len(self.jobs)} files"
                add_note("skipped", message, file=request.service)
            request.sources.complete.append(request.service)
            shutil.rmtree(request.parts, ignore_errors=True)
            received(0)


def _is_complete(name: str, sources: Sources, out: Path) -> bool:
    own = (file for file in sources.files if file.startswith(f"{name}/"))
    return name in sources.complete and all((out / file).is_file() for file in own)


def _region_section(region: RegionSettings, name: str, shape: Any, out: Path) -> dict[str, Any]:
    if region.outline:  # copied, so that the folder can be carried away
        if not (out / OUTLINE).exists():
            write_file(out / OUTLINE, json.dumps(shapely.geometry.mapping(shape)).encode())
        return {"outline": OUTLINE, "name": region.name or name or "the region"}
    return region.model_dump(mode="json", include={"country", "bounds"}, exclude_none=True)


@contextlib.contextmanager
def _locked(out: Path) -> Iterator[None]:
    (out / PARTS).mkdir(parents=True, exist_ok=True)
    try:
        with filelock.FileLock(out / PARTS / "lock", timeout=0):
            yield
    except filelock.Timeout:
        raise OutputError("another fetch is writing here", "Wait for it.", out) from None
    with contextlib.suppress(OSError):
        (out / PARTS / "lock").unlink(missing_ok=True)
        (out / PARTS).rmdir()


def fetch_into(
    out: Path,
    region: RegionSettings,
    only: Sequence[str],
    mirror: str | None,
    confirm: Confirm | None,
    progress: Progress | None,
) -> tuple[Path, list[Task]]:
    """The configuration file, and what became of each service that had anything left to do."""
    if unknown := [name for name in only if name not in SERVICES]:
        raise InputError(
            f"there is no service '{unknown[0]}'", f"Choose from {', '.join(SERVICES)}."
        )
    sources = Sources.read(out)
    if not region.is_own and sources.region:
        region = RegionSettings.model_validate(sources.region, context=out)
    area, country = area_of(region)
    bounds = [round(edge, 4) for edge in area.shape.bounds]
    if sources.files and sources.bounds != bounds:
        raise OutputError("its files were fetched for another region", "Choose another --out.", out)
    names = [n for n in SERVICES if n in (only or SERVICES) and not _is_complete(n, sources, out)]
    sources.complete = [name for name in sources.complete if name not in names]
    around = surroundings_of(area)
    tasks = [
        Task(
            SERVICES[name], Request(name, area.shape, around, country, out, sources, Client(mirror))
        )
        for name in names
    ]
    with explained_write_errors(out), _locked(out), contextlib.ExitStack() as stack:
        for task in tasks:
            stack.callback(task.request.client.close)
        sources.region, sources.bounds = _region_section(region, area.name, area.shape, out), bounds
        with ThreadPoolExecutor(len(SERVICES)) as pool:  # so that dead services wait together
            list(pool.map(Task.plan, tasks))
        planned = [task for task in tasks if not task.failure]
        sizes = {t.service.name: sum(job.size for job in t.jobs) / 1e6 for t in planned if t.jobs}
        if sizes and confirm and not confirm(sizes):
            raise InputError("nothing is fetched", "Take fewer services with --only.")
        for task in planned:
            task.run(progress)
        for task in tasks:
            add_notes(task.notes)
            if task.failure:
                add_note("left_out", task.failure)
        config = write_config(out, sources, list(SERVICES.values()), is_at_home(area))
        sources.write(out)
    return config, tasks
