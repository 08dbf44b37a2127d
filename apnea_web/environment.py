"""Reading ``APNEA_*`` variables. A value is understood or stops the start; empty means unset."""

import difflib
import os
import re
from collections.abc import Collection
from typing import NoReturn
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from django.core.exceptions import ImproperlyConfigured

_YES = ("true", "yes", "y", "on", "ok", "1")
_NO = ("false", "no", "n", "off", "0")
_HOST = re.compile(r"\*|\.?[a-z0-9-]+(\.[a-z0-9-]+)*|\[[0-9a-f:.]+\]")
_LARGEST = 10**9

#: Every variable that has been asked for.
known: set[str] = set()


def text(variable: str) -> str:
    known.add(variable)
    return os.environ.get(variable, "").strip()


def _refuse(variable: str, wanted: str, value: str) -> NoReturn:
    raise ImproperlyConfigured(f"{variable} must be {wanted}, not {value!r}.")


def positive(variable: str, default: int) -> int:
    value = text(variable) or str(default)
    if not (value.isdecimal() and 0 < float(value) <= _LARGEST):
        _refuse(variable, f"a whole number above 0, and at most {_LARGEST:,}", value)
    return int(value)


def flag(variable: str) -> bool:
    value = text(variable).lower() or "false"
    if value not in _YES + _NO:
        _refuse(variable, "true or false", value)
    return value in _YES


def hosts(variable: str) -> list[str]:
    names = [name.strip().lower() for name in text(variable).split(",") if name.strip()]
    for name in names:
        if not _HOST.fullmatch(name):
            _refuse(variable, "host names between commas, without https:// or a port", name)
    return names


def time_zone(variable: str) -> str:
    if value := text(variable):
        try:
            ZoneInfo(value)
        except (KeyError, ValueError, OSError):
            _refuse(variable, "a time zone such as Europe/Dublin", value)
    return value


def url(variable: str, schemes: Collection[str], example: str) -> str:
    value = text(variable)
    try:
        parts = urlsplit(value)
        is_sound = parts.scheme in schemes and parts.port != 0 and "://" in value
    except ValueError:
        is_sound = False
    if value and not is_sound:
        # Without the value, which can hold a password.
        raise ImproperlyConfigured(f"{variable} must be an address such as {example}.")
    return value


def misspelt(others: Collection[str]) -> list[str]:
    """A warning for each variable that nothing reads, but whose name is nearly a known one."""
    names = {name.removeprefix("APNEA_") for name in (*known, *others)}
    given = {name.removeprefix("APNEA_") for name in os.environ if name.startswith("APNEA_")}
    return [
        f"APNEA_{name} is no setting, and is ignored. Did you mean APNEA_{close[0]}?"
        for name in sorted(given - names)
        if (close := difflib.get_close_matches(name, names, cutoff=0.75))
    ]
