"""What a column's name and unit say that it holds."""

import re
from collections.abc import Sequence
from dataclasses import replace

from analysis.arrays import FloatArray
from analysis.recording.channels.labels import (
    classify,
    is_pulse_rate,
    millivolts_per_unit,
    words_of,
)
from analysis.recording.tabular.table import Column
from analysis.user_text import quoted

_SECONDS = {
    "ns|nanos(ec(ond)?s?)?": 1e-9, "[uµμ]s(ec)?|micros(ec(ond)?s?)?": 1e-6,
    "ms|msecs?|millis(ec(ond)?s?)?": 1e-3, "s|se[ck]s?|seconds?": 1.0, "min|mins|minutes?": 60.0,
    "h|hours?": 3600.0, "1/1024 ?s?(ec)?": 1 / 1024,
}  # fmt: skip
_UNIT = re.compile(
    "|".join(_SECONDS)
    + r"|[mnuµμ]?v|(milli|micro)?volts?|bpm|hz|%|m?g|m/s.*|deg.*|k?ohms?|no[ _]units?|ticks|adu"
    + r"|[hms:.]*:[hms:.]+( .*)?|yyyy.*|[0-9.]+ sec",
    re.I,
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*")
_SUFFIXED = re.compile(r"(.+?)[\s_./,-]+(?:in )?([^\s_./,-]+)")
_INTERVALS = re.compile(r"\b(r ?r ?i?s?|nn ?i?|ibis?|pp ?i?)\b|interval|inter ?beat|\brr ?data")
_OTHER_INTERVALS = re.compile(
    r"\b(qtc?|pr|pq|qrs|sampl\w*|breath\w*|resp\w*|mean|avg|average|sd|std|min|max|error)\b"
)
_OPTICAL = re.compile(r"\b(pp ?i?|ppg|bvp|prv)\b|pulse|optical|pleth")
_TIME = re.compile(r"time|stamp|elapsed|zeit|temps|tiempo|epoch|unix|\b(t|ts|date|utc|clock)\b")
_BEATS = re.compile(r"peak|beat|qrs|\br (wave|time|loc|pos)|annot|\blocs?\b")
_COUNTER = re.compile(r"sample|index|indices|\b(idx|n ?seq|seq\w*|count\w*|frame)\b")
_RATE = re.compile(r"(ecg ?)?(fs|sr|s ?rate|sfreq|hz|sampl\w* ?(rate|freq\w*))( ?(hz|ecg))?")
_OXYGEN = re.compile(
    r"(?<!c)o[2₂]|ox[iyí]g|ossig|oksi[gj]|sauerstoff|zuurstof|satur|sättig|кислород|氧|酸素|산소"
)
# What can lie where a saturation does: ratings, charges, temperatures and other oxygen.
_LIKE_SPO2 = re.compile(
    r"[qk][uv]alit|calidad|calitat|качеств|质量|品質|confidence|\b(sqi?|siq|snr|soc|bat)\b|contact"
    r"|strength|humid|bater|akku|батаре|电[池量]|電池|температ|[体體]温|温度"
    r"|\b(fi|et|sc?v|st|rs) ?o[2₂]"
)
_OTHER_MEASURES = re.compile(
    r"pleth|alti|elevat|accel|gyro|magnet|temp(?!s\b)|pressure|speed|distance|cadence|power|psd"
    r"|freq|conduct|motion|batter|price|weight|calor|step|rmssd|sdnn|status|marker|volt.*batt"
    r"|\b(mbar|[hk]pa|mmhg|ppg\d?|bvp|acc|eda|gsr|eeg|emg|eog|abp|art|bp|cvp|pap|icp|co2|red|ir|green|ambient|hrv)\b"
)


def named_column(label: str, values: FloatArray, name: str, unit: str = "") -> Column:
    """Finds the unit in a name such as "ecg [uV]" or "rr_ms"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name)
    if found := _BRACKETED.fullmatch(spaced):
        spaced, unit = (found[1], found[2]) if is_unit(found[2]) or not unit else (spaced, unit)
        if not is_unit(unit) and len(unit) > 3:
            spaced, unit = f"{spaced} {unit}", ""
    elif (found := _SUFFIXED.fullmatch(spaced)) and is_unit(found[2]) and found[2] != "V":
        spaced, unit = found[1], found[2]
    elif is_unit(name) and name.upper() not in ("V", "H", "G"):
        spaced, unit = "", name
    return Column(label, values, spaced, unit.strip("()[] "))


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text.strip("()[] ")))


def seconds_per_unit(column: Column) -> float | None:
    # A capital S is a siemens: skin conductance comes in µS.
    unit = "" if re.fullmatch("[uµμ]S", column.unit) else column.unit
    return next((size for name, size in _SECONDS.items() if re.fullmatch(name, unit, re.I)), None)


def says_intervals(column: Column) -> bool:
    words = words_of(column.name)
    return bool(_INTERVALS.search(words)) and not _OTHER_INTERVALS.search(words)


def says_optical(text: str) -> bool:
    return bool(_OPTICAL.search(words_of(text)))


def says_time(column: Column) -> bool:
    is_named = _TIME.search(words_of(column.name)) and not says_intervals(column)
    return column.clock is not None or bool(is_named)


def says_beats(column: Column) -> bool:
    return bool(_BEATS.search(words_of(column.name)))


def says_counter(column: Column) -> bool:
    return bool(_COUNTER.search(words_of(column.name)))


def says_rate(name: str) -> bool:
    return bool(_RATE.fullmatch(words_of(name)))


def says_ecg(column: Column) -> bool:
    """Beyond doubt: R calls any first column V1."""
    return classify(column.name, column.unit) == "ecg" and (
        not re.fullmatch(r"v\d?|i", words_of(column.name))
        or millivolts_per_unit(column.unit) is not None
    )


def says_another_measure(column: Column) -> bool:
    """Whether it is named as something that is neither an ECG nor intervals."""
    if says_intervals(column) or says_ecg(column):
        return False
    words, unit = words_of(column.name), column.unit
    is_fitting_unit = seconds_per_unit(column) or millivolts_per_unit(unit) or not unit
    return bool(
        classify(column.name, unit) not in ("ecg", "other")
        or is_pulse_rate(column.name)
        or _OTHER_MEASURES.search(words)
        or (_OTHER_INTERVALS.search(words) and _INTERVALS.search(words))
        or not (is_fitting_unit or re.fullmatch("adu|adc|raw|no.units?|a.?u.?|lsb|n", unit, re.I))
    )


def hints_at_oxygen(text: str) -> bool:
    """Too little to go by alone, since an alarm's limit is named so too."""
    return bool(_OXYGEN.search(words_of(text)))


def says_known_other_measure(column: Column) -> bool:
    """Whether it is surely no SpO2 either. A percentage can be one, and so can a foreign unit."""
    if _LIKE_SPO2.search(words_of(column.name)) and not says_spo2(column):
        return True
    is_telling = column.unit != "%" and (is_unit(column.unit) or column.unit.startswith("°"))
    may_be_spo2 = says_spo2(column) or hints_at_oxygen(column.label)
    return not may_be_spo2 and says_another_measure(
        column if is_telling else replace(column, unit="")
    )


def says_spo2(column: Column) -> bool:
    return not column.clock and classify(column.name, column.unit) == "spo2"


def listed(columns: Sequence[Column]) -> str:
    labels = [quoted(column.label, 40) for column in columns]
    return ", ".join(labels[:8]) + (f" and {len(labels) - 8} more" if len(labels) > 8 else "")
