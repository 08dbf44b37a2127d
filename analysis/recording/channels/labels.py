"""What a channel holds, told from its label and unit."""

import re
from collections.abc import Iterable

from analysis.recording.header import ChannelKind

_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}
_ECG = re.compile(r"(?<!f)(ecg|ekg)|\be [ck] g\b|electrocardio|elektrokardio|экг|心电|心電")
_LEAD = re.compile(
    r"(lead ?|abl\w* |deriv\w* )?((ml ?|d ?)?i{1,3}|av[rlf]|v[1-9]?|mcl ?[1-6]?|cm[25]|c[cs]5"
    r"|mv[1-6])|(la|ll|ra) ?(ra|la|ll)"
)
_PULSE_RATE = re.compile(r"pulse(?! ?(wave|interval|ox))|\bpuls\b|heart ?rate|\b(pr|hr|bpm|hf)\b")
_LOOK_ALIKE = re.compile(
    r"imp[eéÃã]|\bimp\b|rate|pulse|\b(hr|rr|rri|bpm|edr|off)\b|quality|status|resp|derived|marker"
)
_DERIVED = re.compile(
    r"rate|phase|limit|imp[eé]dance|inductance|status|quality|b b|event|snor|remind|alarm"
)
_COMPUTED = re.compile(r"\b(cal|sum|rip flow|x ?flow)\b")
_KINDS: dict[ChannelKind, re.Pattern[str]] = {
    "spo2": re.compile(
        r"\bs[pa]? ?[o0][2₂]\b|satura[tzcç]|sättigung|сатурац|^sat$"
        r"|\bosat\b|oxygen level|blood oxygen|^oxygen$"
    ),
    "airflow": re.compile(r"flow|nasal|therm|cannula|^resp n$"),
    "effort": re.compile(r"resp|thor|\btho\b|chest|abd|effort|\brip\b|ribcage"),
}
_NAMELESS = re.compile(r"(record \S+ )?(ch|chan|channel|sig|signal|col|lead|input)? ?\d*")


def words_of(label: str) -> str:
    return " ".join(re.sub(r"[\W_]+", " ", label.casefold()).split())


def millivolts_per_unit(unit: str) -> float | None:
    """None for a unit that is no voltage."""
    short = re.sub(r"[\s\[\]()]", "", unit.casefold())
    short = re.sub(r"volts?$", "v", short)
    for long, prefix in (("milli", "m"), ("mi[ck]ro|â?[μµ]|æ", "u"), ("nano", "n")):
        short = re.sub(f"^({long})", prefix, short)
    return _MILLIVOLTS.get(short)


def classify(label: str, unit: str) -> ChannelKind:
    words = words_of(label)
    if _ECG.search(words) or _LEAD.fullmatch(words):
        is_other = _LOOK_ALIKE.search(words) or re.search(r"ohm|Ω|bpm|%|^ms$", unit, re.IGNORECASE)
        return "other" if is_other else "ecg"
    if _DERIVED.search(words):
        return "other"
    return next((kind for kind, pattern in _KINDS.items() if pattern.search(words)), "other")


def is_pulse_rate(label: str) -> bool:
    words = words_of(label)
    return bool(_PULSE_RATE.search(words)) and not re.search("remind|alarm|status", words)


def is_computed(label: str) -> bool:
    """Whether a breathing channel is made from others, as a belts' sum or calibration is."""
    return bool(_COMPUTED.search(words_of(label)))


def is_nameless(label: str) -> bool:
    """Whether a label, such as "ch1", says nothing of what was recorded."""
    return bool(_NAMELESS.fullmatch(words_of(label)))


def electrode_side(label: str) -> str | None:
    """ "l" or "r" for a label such as "ECG L", which can be one electrode and not a lead."""
    found = re.fullmatch(r"e[ck]g ?([lr])(a|eft|ight)?", words_of(label))
    return found[1] if found else None


def make_unique(labels: Iterable[str]) -> list[str]:
    unique: list[str] = []
    for number, label in enumerate(labels, 1):
        name = base = label or f"Signal {number}"
        repeat = 1
        while name in unique:
            repeat += 1
            name = f"{base} ({repeat})"
        unique.append(name)
    return unique
