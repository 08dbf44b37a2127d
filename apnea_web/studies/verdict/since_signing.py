"""Alerts on a signed report that the patient's record has since overtaken."""

from collections.abc import Collection, Iterator, Mapping

from analysis.scoring import CONDITIONS
from analysis.user_text import quoted, without_invisibles
from apnea_web.studies.verdict.alerts import Alert

CHANGED_SINCE_SIGNING = "changed-since-signing"
#: The fields of a patient that a report is signed under.
IDENTITY_TITLES = {
    "family_name": "family name",
    "given_name": "given name",
    "record_number": "record number",
    "birth_date": "birth date",
    "sex": "sex",
}


def condition_changes(signed: Collection[str], now: Collection[str]) -> Iterator[Alert]:
    for code, condition in CONDITIONS.items():
        if code in now and code not in signed:
            yield Alert(
                code=CHANGED_SINCE_SIGNING,
                # The report has gone out with a result that the method cannot give.
                level="urgent" if condition.invalidates else "warning",
                title=f"{condition.title}, recorded after signing",
                text=f"{condition.text} This was recorded after the report was signed, so the "
                "report does not allow for it. Amend the report if it held on that night.",
                subject=code,
            )
        elif code in signed and code not in now:
            yield Alert(
                code=CHANGED_SINCE_SIGNING,
                level="warning",
                title=f"{condition.title}, removed after signing",
                text=f"The report was signed with “{condition.title}” in the patient's record, "
                "which no longer says so. Amend the report if that was a mistake.",
                subject=code,
            )


def identity_changes(signed: Mapping[str, str], now: Mapping[str, str]) -> Iterator[Alert]:
    changed = [
        f"{title} {quoted(signed[name])}"
        for name, title in IDENTITY_TITLES.items()
        if without_invisibles(signed[name]) != without_invisibles(now[name])
    ]
    if changed:
        yield Alert(
            code=CHANGED_SINCE_SIGNING,
            level="warning",
            title="Record changed after signing",
            text="The patient's record has changed since this report was signed. The report keeps "
            f"the {', '.join(changed)}. Amend it to issue it under the present record.",
            subject="identity",
        )
