from typing import Any

from django import forms

from apnea_web.references.services import HIGHEST_AHI
from apnea_web.studies.models import Study


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or []]


class ReferenceForm(forms.Form):
    files = FilesField(  # type: ignore[assignment]
        label="Scoring file",
        required=False,
        help_text="EDF+ annotations, NSRR or Profusion XML, Sleepware RML, or a CSV with the "
        "columns event, start and duration. If events and stages are in two files, choose both.",
    )
    from_recording = forms.BooleanField(
        label="Read the annotations in the uploaded recording", required=False
    )
    ahi = forms.FloatField(
        label="Laboratory’s AHI",
        required=False,
        min_value=0,
        max_value=HIGHEST_AHI,
        help_text="Enough on its own. With a scoring, leave it empty to have it counted.",
    )
    starts_at = forms.TimeField(
        label="Scoring starts at",
        required=False,
        widget=forms.TimeInput({"type": "time", "step": 1}),
        help_text="Only if the laboratory’s recorder was started at another time than this one.",
    )

    def __init__(self, *arguments: Any, study: Study) -> None:
        super().__init__(*arguments)
        if study.header.get("format") not in ("EDF+", "BDF"):
            del self.fields["from_recording"]
