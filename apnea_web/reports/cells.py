"""The cells that every CSV shares. Needs neither Django nor a database."""

import re

from apnea_web.studies.verdict import Verdict

# Where the list separator is a semicolon, a field's quotes go unseen. What follows a semicolon or
# a line break then begins a cell too.
_BEFORE_A_FORMULA = re.compile(r'(?:^|(?<=[;\r\n]))(?=[ \t"]*[=+\-@＝＋－＠])')
ALERT_COLUMNS = ("alerts", "alert_level", "alert_text")


def alert_cells(verdict: Verdict) -> dict[str, str]:
    """The codes of the open alerts, the level of the gravest, and every alert in words."""
    cells = (
        " ".join(dict.fromkeys(alert.code for alert in verdict.alerts)),
        verdict.alerts[0].level if verdict.alerts else "",
        " ".join(alert.line for alert in verdict.all_alerts),
    )
    return dict(zip(ALERT_COLUMNS, cells, strict=True))


def inert(cell: object) -> object:
    """Text that a spreadsheet would run gets an apostrophe before it."""
    return _BEFORE_A_FORMULA.sub("'", cell) if isinstance(cell, str) else cell
