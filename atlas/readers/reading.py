"""What a reader is given, and what it gives back."""

from collections.abc import Callable
from typing import TypeAlias

from atlas.readers.hints import Hints
from atlas.stations.series import Reading
from atlas.tabular import input_file

# An opened file with the user's hints about it.
Source: TypeAlias = input_file.Source[Hints]
# A reader returns None for a file that is not its own.
Reader: TypeAlias = Callable[[Source], Reading | None]
