"""What rules out "normal" although the minutes that count show little apnea."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.recording import FileFate
from analysis.scoring.choice import Judgement
from analysis.scoring.dropped import describe_dropped
from analysis.scoring.figures import Dropped, NightResult
from analysis.scoring.reasons import Reason, shows_signs_of_apnea
from analysis.scoring.words import count_of


def lost_files(files: Sequence[FileFate], foreign: Sequence[str]) -> list[FileFate]:
    """Those that could have shown apnea and went unread, unless they belong to another night."""
    return [file for file in files if file.is_lost and file.name not in foreign]


def vetoed(judgement: Judgement, reasons: tuple[Reason, ...]) -> Judgement:
    if reasons and judgement.decision == "normal":
        return replace(judgement, decision="inconclusive", reasons=reasons)
    return judgement


def omissions(lost: Sequence[FileFate], dropped: Dropped | None) -> Iterator[Reason]:
    if lost:
        yield Reason(
            "file-left-out",
            f"{count_of(len(lost), 'file')} given with this night could not be used, and could "
            "have shown apnea. The result cannot be normal until a reviewer confirms that what "
            "was left out does not belong to this night.",
        )
    if dropped and dropped.is_much and not dropped.reason:
        text = "The result cannot be normal until the reviewer states why."
        yield Reason("dropped-sleep", f"{describe_dropped(dropped)} {text}")


def differing_nights(nights: Sequence[NightResult]) -> Iterator[Reason]:
    if count := sum(shows_signs_of_apnea(night.reasons) for night in nights):
        yield Reason(
            "nights-differ",
            f"There are signs of apnea in {count} of the {len(nights)} nights, although the nights "
            "together show little.",
        )
