"""Running independent tasks in this process, in local ones, or on a Dask cluster."""

from atlas.options import Progress
from atlas.workers.pool import Workers
from atlas.workers.tasks import kept

__all__ = ["Progress", "Workers", "kept"]
