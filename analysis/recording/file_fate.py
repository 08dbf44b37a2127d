"""What became of each file that was given for a night."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

#: ``other`` is known to hold no heartbeat and no SpO2. ``unknown`` could not be read.
Content = Literal["ecg", "beats", "oximeter", "other", "unknown"]


@dataclass(frozen=True, kw_only=True)
class FileFate:
    """One file: what it held, and whether it was used. Its name and cause can be patient data."""

    #: With its path inside a folder or a zip, as in "night.zip/rr.txt". A possible SpO2 that
    #: went unread in a used file has an entry of its own, named as in "night.edf: Nivel".
    name: str = field(repr=False)
    content: Content
    #: For a reader, such as "ECG and SpO2" or "a PDF".
    held: str
    is_used: bool
    #: Why it was not used, in whole sentences.
    cause: str = field(default="", repr=False)
    #: Whether a file that was used holds the same signal for the same time.
    is_redundant: bool = False

    @property
    def could_hold_signal(self) -> bool:
        """Whether it held a heartbeat or SpO2, or may have."""
        return self.content != "other"

    @property
    def is_lost(self) -> bool:
        """Whether something that could have shown apnea went unread."""
        return self.could_hold_signal and not (self.is_used or self.is_redundant)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "FileFate":
        return cls(**stored)
