"""Which recordings of one folder make a night."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from analysis.recording import group_nights
from apnea_web.standalone.batch.tasks import Glance


@dataclass(frozen=True)
class Group:
    paths: list[Path]
    #: Unreadable files that seem to be this night's, such as its oximeter's. They are given to its
    #: analysis, which then names them and does not call the night normal.
    strays: list[Path] = field(default_factory=list)


def groups_in(recordings: Sequence[list[Path]], glances: Sequence[Glance]) -> list[Group]:
    """As the upload page joins them. What cannot be read is also a group of its own."""
    pairs = list(zip(recordings, glances, strict=True))
    readable = [(paths, glance.outline) for paths, glance in pairs if glance.outline]
    groups, hearts = [], []
    for night in group_nights([outline for _, outline in readable]):
        groups.append(Group([path for index in night for path in readable[index][0]]))
        if readable[night[0]][1].kind != "oximeter":
            hearts.append(groups[-1])
    for paths, glance in pairs:
        if glance.is_unreadable:
            named = [heart for heart in hearts if _is_named_after(paths[0], heart.paths[0])]
            if len(owners := named or hearts) == 1:
                owners[0].strays.extend(paths)
        if not glance.outline:
            groups.append(Group(paths))
    return groups


def _is_named_after(path: Path, heart: Path) -> bool:
    """As p1.csv and p1_spo2.csv are after p1.edf, and p12.csv is not."""
    return bool(re.match(rf"{re.escape(heart.stem)}(?![^\W_])", path.stem, re.IGNORECASE))
