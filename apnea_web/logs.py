"""Logs that hold no patient data."""

import logging
import traceback
from typing import Any


class PrivateFormatter(logging.Formatter):
    """Shows where an exception arose and its type, but not its message, which can quote data."""

    def formatException(self, exc_info: Any) -> str:
        lines: list[str] = []
        error, seen = exc_info[1], set()
        while error is not None and id(error) not in seen:
            seen.add(id(error))
            errno = getattr(error, "errno", None)
            name = type(error).__name__ + (f" (errno {errno})" if errno else "")
            lines = [*traceback.format_tb(error.__traceback__), f"{name}\n", *lines]
            error = error.__cause__ or error.__context__
        return "".join(lines).rstrip()
