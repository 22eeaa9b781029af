"""The record of everything filled, dropped, assumed or doubted."""

from dataclasses import asdict, dataclass
from typing import Literal

Kind = Literal[
    "dropped", "flagged", "skipped", "left_out",
    "assumed", "converted", "merged", "filled", "completed", "derived", "limited", "adjusted",
]  # fmt: skip

WARNING_KINDS = ("dropped", "flagged", "skipped", "left_out")


@dataclass(frozen=True)
class Note:
    """One thing that was done to the data, or that is doubtful about them."""

    kind: Kind
    message: str
    station: str = ""
    variable: str = ""
    file: str = ""

    def __str__(self) -> str:
        subject = ", ".join(part for part in (self.file, self.station, self.variable) if part)
        return f"{subject}: {self.message}" if subject else self.message

    def to_dict(self) -> dict[str, str]:
        return asdict(self)
