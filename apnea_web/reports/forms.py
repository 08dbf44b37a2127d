from django import forms

from apnea_web.studies.models import Decision


class SignForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
    interpretation = forms.CharField(
        max_length=20_000, widget=forms.Textarea({"rows": 7, "dir": "auto"})
    )
    conclusion = forms.ChoiceField(
        label="Final conclusion", choices=Decision.choices, widget=forms.RadioSelect
    )


class AmendForm(forms.Form):
    reason = forms.CharField(
        label="Reason for the amendment",
        max_length=2000,
        widget=forms.Textarea({"rows": 3, "dir": "auto"}),
        help_text="It is printed on the amended report.",
    )
