"""Nobody is merged: twins keep their record numbers as stored, and their pages say so.

The rules are those of ``analysis.user_text`` at the time, since a migration imports no live code.
"""

import re
import unicodedata
from collections import Counter

from django.apps.registry import Apps
from django.db import migrations

_MARKS = re.compile(
    "[\x00-\x1f\x7f-\x9f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff]"
)
_BLANKS = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0"
    "\U000e0000-\U000e0fff]"
)


def _line(text: str) -> str:
    return " ".join(_MARKS.sub("", text).split())


def _seen(text: str) -> str:
    letters = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    return _line(_BLANKS.sub("", letters))


def _key(number: str) -> str:
    return "".join(
        "-"
        if letter == "\u2212" or unicodedata.category(letter) == "Pd"
        else str(unicodedata.decimal(letter, letter))
        for letter in unicodedata.normalize("NFKC", _seen(number)).casefold()
    )


def clean(apps: Apps, schema_editor: object) -> None:
    rows = apps.get_model("patients", "Patient").objects
    patients = list(rows.all())
    holders = Counter(_key(patient.record_number) for patient in patients)
    for patient in patients:
        patient.number_key = _key(patient.record_number)
        if patient.number_key and holders[patient.number_key] == 1:
            patient.record_number = _seen(patient.record_number)
        patient.family_name = _line(patient.family_name)
        patient.given_name = _line(patient.given_name)
        patient.search_text = _seen(patient.search_text)
    names = ["number_key", "record_number", "family_name", "given_name", "search_text"]
    rows.bulk_update(patients, names, batch_size=100)


class Migration(migrations.Migration):
    dependencies = [("patients", "0003_number_key")]

    operations = [migrations.RunPython(clean, migrations.RunPython.noop)]
