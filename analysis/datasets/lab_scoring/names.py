"""What the name of an annotation means."""

import re
import unicodedata
from functools import lru_cache

EVENT_KINDS = ("obstructive", "central", "mixed", "apnea", "hypopnea")
UNSCORED = "unscored"
#: By the numbers of Rechtschaffen and Kales, as Profusion and NSRR write them.
STAGE_CODES = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "N3", "5": "REM"}

_STAGES = STAGE_CODES | {
    word: stage
    for stage, words in {
        "W": "w wake awake wach wakefulness s0",
        "N1": "n1 s1 nrem1 nonrem1",
        "N2": "n2 s2 nrem2 nonrem2",
        "N3": "n3 n4 s3 s4 nrem3 nrem4 nonrem3 nonrem4 sws",
        "REM": "r rem",
        "sleep": "n nrem nonrem",
        UNSCORED: "? 6 9 unscored notscored unknown mt movementtime",
    }.items()
    for word in words.split()
}
_STAGE_PREFIXES = {"sleep", "stage", "stages", "sleepstage"}
_ABBREVIATIONS = {"oa": "obstructive", "ca": "central", "ma": "mixed"} | dict.fromkeys(
    ("oh", "ch", "mh", "h"), "hypopnea"
)
_HYPOPNEA = re.compile(r"h[yi]po?pn(o?ea|oe|ee|eia|eu)s?\b|\bhyp\b")
_APNEA = re.compile(r"apn(o?ea|oe|ee|eia|eu)s?\b|^a (obstructive|central|mixed)$")
_APNEA_TYPES = {
    "obstructive": re.compile(r"\b(obs|ostr)|\bo$"),
    "central": re.compile(r"\b[cz]ent|\bc$"),
    "mixed": re.compile(r"\b(mix|mist|gemischt)|\bm$"),
}
# What follows an event, sums events up, or withdraws one, and is not an event itself.
_NO_EVENT = re.compile(
    r"arousal|desat|\b(rera|index|ahi|total|count|no|not|non|possible|suspected|end|stop"
    r"|artifact|artefact|deleted|rejected|excluded|alarm)\b"
)
# "Hypopnea with arousal" is a hypopnea, and "Arousal with hypopnea" is not.
_QUALIFIER = re.compile(r"\b(with|w/|mit|avec|con)\s.*(arousal|desat).*|[(+].*(arousal|desat).*")


@lru_cache(maxsize=1024)
def event_kind(name: str) -> str | None:
    text = " ".join(_words(_QUALIFIER.sub("", _plain(name))))
    if _NO_EVENT.search(text):
        return None
    if _HYPOPNEA.search(text):
        return "hypopnea"
    if _APNEA.search(text):
        return next((kind for kind, typed in _APNEA_TYPES.items() if typed.search(text)), "apnea")
    return _ABBREVIATIONS.get(text)


def stage(name: str) -> str | None:
    words = _words(_plain(name))
    if words == ["sleep"]:
        return "sleep"
    return _STAGES.get("".join(word for word in words if word not in _STAGE_PREFIXES))


def meaning(name: str, duration_s: float | None) -> str | None:
    """Of free text. A lone digit or letter is as often a trigger, so it must last like an epoch."""
    if len(name) == 1 and not event_kind(name) and (duration_s or 0) < 20:
        return None
    return event_kind(name) or stage(name)


def _plain(name: str) -> str:
    # EDF+ names an annotation's channel after "@@".
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.partition("@@")[0])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z0-9?]+", text)
