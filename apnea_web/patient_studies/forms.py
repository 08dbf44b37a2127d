from typing import Any

from django import forms

from apnea_web.studies.details import DetailsForm

_LONGEST_NOTE = 2000


class EditDetailsForm(DetailsForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            field.show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        """Only what this user changed, so that an outdated form undoes nothing of a colleague's."""
        return {name: self.cleaned_data[name] for name in self.changed_data}


class HandOffForm(forms.Form):
    note = forms.CharField(
        label="Note for the physician",
        help_text="Optional. It is not printed in the report.",
        required=False,
        max_length=_LONGEST_NOTE,
        widget=forms.Textarea({"rows": 4, "autofocus": True}),
    )


class VoidForm(forms.Form):
    reason = forms.CharField(
        help_text="Such as “electrodes came off” or “uploaded twice”. Name no other patient.",
        max_length=_LONGEST_NOTE,
        widget=forms.Textarea({"rows": 3, "autofocus": True}),
    )
