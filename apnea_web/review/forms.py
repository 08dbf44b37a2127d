from typing import Any

from django import forms

from analysis.recording.limits import Limits
from analysis.respiration import EDR_METHODS
from apnea_web.studies.header import stored_channels
from apnea_web.studies.models import Edit, Study
from apnea_web.uploads.forms import MethodsForm


class EditForm(forms.Form):
    kind = forms.ChoiceField(choices=Edit.Kind.choices)
    first_minute = forms.IntegerField()
    last_minute = forms.IntegerField()


class WindowForm(forms.Form):
    start_s = forms.IntegerField(
        min_value=0, max_value=lambda: Limits.from_environment().hours * 3600
    )
    length_s = forms.IntegerField(min_value=10, max_value=600)
    strip_s = forms.IntegerField(min_value=0)
    edr = forms.ChoiceField(choices=EDR_METHODS.choices, required=False)


class AnalyseAgainForm(MethodsForm):
    def __init__(self, data: Any = None, *, study: Study) -> None:
        super().__init__(
            data, initial=study.latest_analysis.options if study.latest_analysis else None
        )
        channels = sorted(stored_channels(study.header), key=lambda channel: channel.kind != "ecg")
        if channels:
            choices = [(c.label, f"{c.label} ({c.fs:g} Hz)") for c in channels]
            self.fields["channel"] = forms.ChoiceField(
                choices=[("", "The clearest ECG lead"), *choices], required=False
            )
            self.order_fields(["channel"])
