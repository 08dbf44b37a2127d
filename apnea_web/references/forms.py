import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from django import forms

from analysis.datasets.lab_scoring.answers import MEANINGS
from analysis.datasets.lab_scoring.names import answer_key
from apnea_web.references.models import ScoringName
from apnea_web.references.placing import HIGHEST_AHI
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
        help_text="An export of DOMINO, Noxturnal, RemLogic, Profusion or Sleepware, NSRR’s XML, "
        "EDF+ annotations, or a CSV of events. If events and stages are in two files, choose both.",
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


class NamesForm(forms.Form):
    """What each name means. A name whose field is not sent keeps its answer."""

    #: Further names are shown once these are answered. A request may have only so many fields.
    MOST_NAMES = 300

    def __init__(self, data: Any, counts: Mapping[str, int]) -> None:
        super().__init__(data)
        self.answers = {row.key: row for row in ScoringName.objects.select_related("answered_by")}
        self.counts = counts
        self.names = {_field_name(name): name for name in counts}
        for field, name in self.names.items():
            if len(self.fields) < self.MOST_NAMES or (data and field in data):
                row = self.answers.get(answer_key(name))
                self.fields[field] = forms.ChoiceField(
                    choices=[("", "Not answered"), *MEANINGS.items()],
                    initial=row.meaning if row else "",
                    required=False,
                )

    @property
    def hidden_count(self) -> int:
        return len(self.names) - len(self.fields)

    def rows(self) -> Iterator[tuple[str, int, forms.BoundField, ScoringName | None]]:
        for field in self:
            name = self.names[field.name]
            yield name, self.counts[name], field, self.answers.get(answer_key(name))

    def meanings(self) -> dict[str, str]:
        sent = {field: said for field, said in self.cleaned_data.items() if field in self.data}
        return {self.names[field]: said for field, said in sent.items()}


def _field_name(name: str) -> str:
    """By the name and not by its place, since the list can change while the page is open."""
    return f"name-{hashlib.sha256(answer_key(name).encode()).hexdigest()[:16]}"
