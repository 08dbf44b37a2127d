from typing import Any
from uuid import UUID

from django import forms
from django.conf import settings

from analysis.models import available_models
from analysis.settings import METHOD_TABLES
from apnea_web.studies.verdict import is_research

_LABELS = {
    "baseline": "Baseline removal",
    "detector": "Beat detector",
    "edr": "Derived respiration (EDR)",
    "breathing_rate": "Breathing rate",
}


class MethodsForm(forms.Form):
    """The "Advanced" choice. ``cleaned_data`` is an analysis's options; blank means not chosen."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        models: dict[bool, list[tuple[str, str]]] = {False: [], True: []}
        for card in available_models():
            models[is_research(card.method)].append((card.name, _titled(card.name, card.title)))
        self.fields["model"] = forms.ChoiceField(
            choices=[
                ("", "The clinic's default"),
                *models[False],
                ("For research only", models[True]),
            ],
            required=False,
        )
        for stage, table in METHOD_TABLES.items():
            methods = [(name, _titled(name, title)) for name, title in table.choices]
            self.fields[stage] = forms.ChoiceField(
                label=_LABELS.get(stage),
                choices=[("", "The model's own"), *methods],
                required=False,
            )


def _titled(name: str, title: str) -> str:
    return f"{name}: {title}"


class _UploadsField(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[UUID]:
        return [forms.UUIDField().clean(each) for each in value or ()]


class NightForm(forms.Form):
    """What the user says of an upload's files, and the other uploads of its night."""

    rate = forms.FloatField(label="Sampling rate", required=False, min_value=1)
    channel = forms.CharField(required=False, max_length=200)
    spo2_column = forms.CharField(required=False, max_length=200)
    joined = _UploadsField(required=False)

    def clean_rate(self) -> str:
        rate = self.cleaned_data["rate"]
        return "" if rate is None else f"{rate:.10g}"


class BatchForm(forms.Form):
    uploads = _UploadsField()


class FilesForm(forms.Form):
    """What the browser says of files before it sends them; see ``Upload.files``."""

    # Django moves a declared field off the class, so this does not hide ``Form.files``.
    files = forms.JSONField(  # type: ignore[assignment]
        error_messages={"required": "Choose the recording's files."}
    )

    def clean_files(self) -> list[dict[str, Any]]:
        files = self.cleaned_data["files"]
        if not isinstance(files, list) or not all(map(_describes_a_file, files)):
            raise forms.ValidationError("The list of files is garbled. Reload the page.")
        if len(files) > (most := settings.DATA_UPLOAD_MAX_NUMBER_FILES or len(files)):
            raise forms.ValidationError(f"These are over {most} files. Choose fewer at a time.")
        return files


def _describes_a_file(entry: object) -> bool:
    return (
        isinstance(entry, dict)
        and entry.keys() <= {"name", "size", "head_crc32"}
        and isinstance(entry.get("name"), str)
        and all(
            type(number) is int and 0 <= number < 2**63
            for number in (entry.get("size"), entry.get("head_crc32", 0))
        )
    )
