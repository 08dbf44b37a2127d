from typing import Any

from django import forms

from apnea_web.studies.verdict import HEADLINES


class DraftForm(forms.Form):
    """What a preview takes: a report that may not be complete yet."""

    conclusion = forms.ChoiceField(
        label="Final conclusion", choices=list(HEADLINES.items()), widget=forms.RadioSelect
    )
    interpretation = forms.CharField(max_length=20_000, required=False)


class _Keys(forms.MultipleChoiceField):
    def valid_value(self, value: Any) -> bool:
        """Any: signing itself finds out whether the alerts have changed meanwhile."""
        return True


class SignForm(DraftForm):
    interpretation = forms.CharField(
        max_length=20_000, widget=forms.Textarea({"rows": 6, "dir": "auto"})
    )
    is_confirmed = forms.BooleanField(label="I sign against the findings", required=False)
    acknowledged = _Keys(required=False)
    revision = forms.IntegerField(widget=forms.HiddenInput)


class AmendForm(forms.Form):
    reason = forms.CharField(
        label="Reason for the amendment",
        max_length=2000,
        widget=forms.Textarea({"rows": 3, "dir": "auto"}),
        help_text="It is printed on the amended report.",
    )
