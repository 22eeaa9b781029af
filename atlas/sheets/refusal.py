"""The error for a file that holds something else."""

from atlas.errors import InputError


class NotClimateData(InputError):
    """An error for a file that was named, and a reason to skip one found in a folder."""
