"""Running independent tasks in this process, in local ones, or on a Dask cluster."""

from atlas.options import Progress
from atlas.workers.jobs import cached_task
from atlas.workers.pool import Workers

__all__ = ["Progress", "Workers", "cached_task"]
