"""What passes between a caller and its reading process: JSON, checked against type annotations."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import ConfigDict, TypeAdapter

T = TypeVar("T")

#: The reading process sends this when its turn has come, and its clock starts.
STARTED = b"\n"


@dataclass(frozen=True)
class Request:
    module: str
    function: str
    arguments: dict[str, Any]
    #: The caller's ``APNEA_MAX_`` variables.
    limits: dict[str, str]
    temporary_root: Path | None


@dataclass(frozen=True)
class Answer:
    outcome: Literal["returned", "refused", "out-of-memory", "system-error", "crashed"]
    #: The result, the refusal's message, the ``errno``, or a traceback without patient data.
    value: Any = None


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # Within a tuple, since a dataclass alone takes no configuration.
    return TypeAdapter(tuple[kind], config=ConfigDict(ser_json_inf_nan="constants"))


def to_plain(kind: Any, value: Any) -> Any:
    """Lists, dictionaries, strings and numbers."""
    return _adapter(kind).dump_python((value,), mode="json", warnings=False)[0]


def from_plain(kind: type[T], plain: Any) -> T:
    hashable: Any = kind  # mypy does not know that a class is.
    value: T = _adapter(hashable).validate_python((plain,))[0]
    return value


def encode(message: Request | Answer) -> bytes:
    return json.dumps(to_plain(type(message), message)).encode() + b"\n"


def decode(kind: type[T], line: bytes) -> T:
    return from_plain(kind, json.loads(line))
