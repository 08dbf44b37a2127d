"""What the name of an annotation means: an event, a stage, something else, or it is not known."""

import re
import unicodedata
from functools import lru_cache

from analysis.datasets.lab_scoring import vocabulary as known
from analysis.datasets.lab_scoring.bounds import LONGEST_NAME_LETTERS
from analysis.datasets.lab_scoring.contents import UNKNOWN
from analysis.recording.text import printable

# "Hypopnea with arousal" is a hypopnea, and "Arousal with hypopnea" is not: the first part leads.
_BETWEEN_PARTS = re.compile(r" - |[(+,;|]|(?<!dur):|\b(?:with|mit|avec|con)\b|\bw/(?!o)")
_MEASUREMENT = re.compile(r"[0-9]+([.,:][0-9]+)+|[0-9]+(?= ?(s|sec|bpm)\b)")
#: More words than these beside an event's name make it a remark.
_MOST_STRAY_WORDS = 2


def tidy(name: str) -> str:
    cut = name if len(name) <= LONGEST_NAME_LETTERS else f"{name[:LONGEST_NAME_LETTERS]}…"
    return printable(cut)


def general_form(name: str) -> str:
    """Without the channel and the measurements that make each entry's name a different one."""
    return _MEASUREMENT.sub("#", tidy(name.partition("@@")[0]))


def answer_key(name: str) -> str:
    """Equal for names that one answer covers."""
    return unicodedata.normalize("NFKC", general_form(name)).casefold()


@lru_cache(maxsize=1024)
def meaning(name: str) -> str | None:
    """An ``EventKind``, a ``Stage``, ``unscored``, ``unknown``, or None for anything else."""
    return stage(name) or event_meaning(name)


def stage(name: str) -> str | None:
    said = words(name)
    if said == ["sleep"]:
        return "sleep"
    return known.STAGES.get("".join(word for word in said if word not in known.STAGE_WORDS))


@lru_cache(maxsize=1024)
def stage_meaning(name: str) -> str:
    """In a list that holds only stages, a code or a movement is an epoch that was not staged."""
    if found := stage(name):
        return found
    is_code = name in ("A", "?") or name.removeprefix("-").isdecimal()
    return known.UNSCORED if is_code or event_meaning(name) is None else UNKNOWN


@lru_cache(maxsize=1024)
def event_meaning(name: str) -> str | None:
    """An ``EventKind``, ``unknown``, or None for what is known to be no apnea or hypopnea."""
    if not name:
        return None
    parts = [" ".join(_split(part)) for part in _BETWEEN_PARTS.split(_plain(name))]
    parts = [part for part in parts if part and not known.FILLER.fullmatch(part)]
    if not parts or len(name) > LONGEST_NAME_LETTERS:
        return UNKNOWN
    head, whole = parts[0], " ".join(parts)
    kind = _kind(head, whole)
    if kind is None:
        return None if _is_something_else(head) else UNKNOWN
    if known.NOT_ITSELF.search(whole) or known.AROUSAL.match(head):
        return None
    is_reaction = known.AROUSAL.search(head) or known.DESATURATION.search(head)
    if _kind(head, head) is None:
        return None if is_reaction else UNKNOWN
    stray = [word for word in head.split() if word.isalpha() and not _type_of([word])]
    is_remark = len(stray) > 1 + _MOST_STRAY_WORDS
    return UNKNOWN if is_reaction or is_remark or known.DOUBT.search(whole) else kind


def _kind(head: str, whole: str) -> str | None:
    if known.HYPOPNEA.search(whole):
        return "hypopnea"
    if known.APNEA.search(whole):
        return _type_of(whole.split()) or "apnea"
    # "A. Centrale" and "H. Obstructive", or the type alone.
    *letter, last = head.split()
    if len(last) > 3 and (typed := _type_of([last])) and letter in ([], ["a"], ["h"]):
        return "hypopnea" if letter == ["h"] else typed
    return known.ABBREVIATIONS.get(head)


def _type_of(said: list[str]) -> str | None:
    return next((kind for kind, t in known.TYPES.items() if any(map(t.fullmatch, said))), None)


def _is_something_else(head: str) -> bool:
    if known.AROUSAL.search(head) or known.NEVER_AN_EVENT.search(head):
        return not _has_code_word(head)
    is_other = known.DESATURATION.search(head) or known.OTHER_SUBJECTS.search(head)
    if not is_other or known.BREATHING.search(head) or _has_code_word(head):
        return False
    # "N2 supine" may be a stage.
    return not re.search(r"\b(n [1-4]|n?rem|stage|wake)\b", head)


def _has_code_word(head: str) -> bool:
    """As in "OA supine"."""
    return head.split()[0] in {"a", "obstructive", "central", "mixed", *known.ABBREVIATIONS}


def is_arousal(name: str) -> bool:
    return known.AROUSAL.search(" ".join(words(name))) is not None


def is_desaturation(name: str) -> bool:
    return known.DESATURATION.search(" ".join(words(name))) is not None


def words(text: str) -> list[str]:
    return _split(_plain(text))


def _plain(name: str) -> str:
    # EDF+ names an annotation's channel after "@@".
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.partition("@@")[0])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _split(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|\?", text)
