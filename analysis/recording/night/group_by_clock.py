"""Which recordings of a batch make one night, told from their clocks and their subjects."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, Literal

from analysis.recording.file_fate import FileFate
from analysis.recording.header import Subject

#: A longer pause between two files makes them two recordings.
LONGEST_PAUSE_S = 2 * 3600
#: Clocks are written in whole seconds, so a file can seem to begin before the last one ends.
LONGEST_OVERLAP_S = 5.0
#: As far as a wrong time zone goes. Beyond it lies another night.
LARGEST_CLOCK_ERROR_S = 14 * 3600


@dataclass(frozen=True)
class Outline:
    """What decides whether two recordings belong together. Patient data."""

    #: ``unknown`` is a file that cannot be read, or not without a rate or a channel.
    kind: Literal["ecg", "beats", "oximeter", "unknown"] = "unknown"
    start: datetime | None = None
    duration_s: float = 0.0
    #: The format and the channels, which the parts of one recording share.
    layout: str = ""
    subject: Subject = field(default_factory=Subject, repr=False)
    #: Whose the user says that it is, in any form. Empty if unsaid.
    owner: str = ""
    #: An oximeter's file counts as used here. Only reading shows whether its pulse fits.
    files: tuple[FileFate, ...] = ()
    #: Whether a file ends before it should, as one does that is still being written.
    is_cut_off: bool = False

    def to_dict(self) -> dict[str, Any]:
        born = self.subject.birth_date
        return asdict(self) | {
            "files": [fate.to_dict() for fate in self.files],
            "start": self.start and self.start.isoformat(),
            "subject": asdict(self.subject) | {"birth_date": born and born.isoformat()},
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Outline":
        start, born = stored["start"], stored["subject"]["birth_date"]
        subject = Subject(**stored["subject"] | {"birth_date": born and date.fromisoformat(born)})
        start = start and datetime.fromisoformat(start)
        files = tuple(map(FileFate.from_dict, stored.get("files", ())))
        kind, duration_s, layout = stored["kind"], stored["duration_s"], stored["layout"]
        return cls(
            kind,
            start,
            duration_s,
            layout,
            subject,
            files=files,
            is_cut_off=stored.get("is_cut_off", False),
        )


def group_nights(outlines: Sequence[Outline]) -> list[list[int]]:
    """The indices of each night's recordings. What could belong to two nights stays alone."""
    chains = chains_of(outlines)
    hearts = [chain for chain in chains if outlines[chain[0]].kind in ("ecg", "beats")]
    oximeters = [chain for chain in chains if outlines[chain[0]].kind == "oximeter"]
    fits = [_hearts_for(outlines, oximeter, hearts, len(chains) == 2) for oximeter in oximeters]
    for oximeter, fitting in zip(oximeters, fits, strict=True):
        if len(fitting) == 1:
            chains.remove(oximeter)
            fitting[0].extend(oximeter)
    return sorted(chains, key=min)


def _hearts_for(
    outlines: Sequence[Outline], oximeter: list[int], hearts: list[list[int]], is_pair: bool
) -> list[list[int]]:
    if concurrent := [heart for heart in hearts if _are_concurrent(outlines, heart, oximeter)]:
        return concurrent
    # A clock can be missing or wrong. If all else points to one night, the pulse will decide.
    own = outlines[oximeter[0]]
    return [
        heart
        for heart in hearts
        if (is_pair or (own.owner and own.owner == outlines[heart[0]].owner))
        and not name_different_people(own, outlines[heart[0]])
        and overlap_s(own, outlines[heart[0]]) > -LARGEST_CLOCK_ERROR_S / 2
    ]


def pause_s(earlier: Outline, later: Outline) -> float | None:
    """From the end of one to the start of the other; None without both clocks."""
    if earlier.start is None or later.start is None:
        return None
    return (later.start - earlier.start) / timedelta(seconds=1) - earlier.duration_s


def name_different_people(one: Outline, other: Outline) -> bool:
    said = ([each.owner, *asdict(each.subject).values()] for each in (one, other))
    pairs = zip(*said, strict=True)
    return any(a and b and str(a).casefold() != str(b).casefold() for a, b in pairs)


def follows(earlier: Outline, later: Outline) -> bool:
    pause = pause_s(earlier, later)
    return (
        pause is not None
        and pause > -earlier.duration_s
        and -LONGEST_OVERLAP_S <= pause <= LONGEST_PAUSE_S
        and (earlier.kind, earlier.layout) == (later.kind, later.layout)
        and earlier.kind != "unknown"
        and not name_different_people(earlier, later)
    )


def chains_of(outlines: Sequence[Outline]) -> list[list[int]]:
    """The indices of each run of consecutive parts."""
    order = sorted(range(len(outlines)), key=lambda i: outlines[i].start or datetime.max)
    chains: list[list[int]] = []
    for index in order:
        own = outlines[index]
        fitting = [
            chain
            for chain in chains
            if follows(outlines[chain[-1]], own)
            and not any(name_different_people(outlines[i], own) for i in chain)
        ]
        # A rival is recorded at the same time, and could go on from the same file.
        has_rival = len(fitting) == 1 and any(
            other != index
            and follows(outlines[fitting[0][-1]], outlines[other])
            and overlap_s(own, outlines[other]) > LONGEST_OVERLAP_S
            for other in order
        )
        if len(fitting) == 1 and not has_rival:
            fitting[0].append(index)
        else:
            chains.append([index])
    return chains


def overlap_s(one: Outline, other: Outline) -> float:
    pauses = (pause_s(one, other), pause_s(other, one))
    return min(one.duration_s, other.duration_s, *(-(pause or 0.0) for pause in pauses))


def _are_concurrent(outlines: Sequence[Outline], one: list[int], other: list[int]) -> bool:
    pairs = [(outlines[a], outlines[b]) for a in one for b in other]
    return any(overlap_s(*pair) > 0 for pair in pairs) and not any(
        name_different_people(*pair) for pair in pairs
    )
