import re
from typing import Any

from django import forms

from analysis.events import EVENT_KINDS
from analysis.recording.limits import Limits
from analysis.respiration import EDR_METHODS
from analysis.user_text import isolated
from apnea_web.reports.clock import NightClock
from apnea_web.review.lights import DAY_MINUTES
from apnea_web.studies.header import stored_channels
from apnea_web.studies.models import Edit, Study
from apnea_web.uploads.forms import MethodsForm


class EditForm(forms.Form):
    kind = forms.ChoiceField(choices=Edit.Kind.choices)
    first_minute = forms.IntegerField()
    last_minute = forms.IntegerField()


class EventForm(forms.Form):
    kind = forms.ChoiceField(choices=list(EVENT_KINDS.items()))
    start_s = forms.FloatField()


class AlertForm(forms.Form):
    """The service judges both: it knows the alerts, and what a reason needs."""

    key = forms.CharField(required=False)
    reason = forms.CharField(required=False)


class WindowForm(forms.Form):
    start_s = forms.IntegerField(
        min_value=0, max_value=lambda: Limits.from_environment().hours * 3600
    )
    length_s = forms.IntegerField(min_value=10, max_value=600)
    strip_s = forms.IntegerField(min_value=0)
    edr = forms.ChoiceField(choices=EDR_METHODS.choices, required=False)
    sensors = forms.TypedMultipleChoiceField(
        choices=[(index, index) for index in range(64)], coerce=int, required=False
    )


class StartForm(forms.Form):
    start_date = forms.DateField(
        label="Date",
        required=False,
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        error_messages={"invalid": "The date was not changed. Give it as 2026-03-02."},
    )
    start_time = forms.TimeField(
        label="Start",
        required=False,
        input_formats=["%H:%M", "%H:%M:%S", "%H.%M", "%H%M"],
        widget=forms.TimeInput({"placeholder": "hh:mm", "autocomplete": "off"}, format="%H:%M:%S"),
        error_messages={"invalid": "The start was not changed. Give it as 22:30."},
    )


class ClockField(forms.CharField):
    """Hours and minutes, cleaned to minutes. Text, as a time field would show AM and PM."""

    def __init__(self, label: str, *, is_elapsed: bool) -> None:
        widget = forms.TextInput({"placeholder": "hh:mm", "autocomplete": "off"})
        self.is_elapsed, self.complaint = is_elapsed, f"{label} needs a time, such as 23:10."
        super().__init__(label=label, widget=widget, error_messages={"required": self.complaint})

    def clean(self, value: Any) -> int:
        found = re.fullmatch(r"(\d{1,2})[:.]?([0-5]\d)", super().clean(value), re.ASCII)
        minutes = int(found[1]) * 60 + int(found[2]) if found else None
        if minutes is None or (minutes >= DAY_MINUTES and not self.is_elapsed):
            raise forms.ValidationError(self.complaint)
        return minutes


class LightsForm(forms.Form):
    def __init__(self, data: Any = None, *, clock: NightClock, **options: Any) -> None:
        super().__init__(data, **options)
        if clock.day_names:
            self.fields["day"] = forms.TypedChoiceField(
                label="Day of lights-off", choices=list(enumerate(clock.day_names)), coerce=int
            )
        for name in ("off", "on"):
            is_elapsed = clock.start_time is None
            self.fields[name] = ClockField(f"Lights {name}", is_elapsed=is_elapsed)


class AnalyseAgainForm(MethodsForm):
    def __init__(self, data: Any = None, *, study: Study) -> None:
        last = study.latest_analysis if study.status == "failed" else study.current_analysis
        super().__init__(data, initial=last.options if last else None)
        channels = sorted(stored_channels(study.header), key=lambda channel: channel.kind != "ecg")
        if channels:
            choices = [(c.label, f"{isolated(c.label)} ({c.fs:g} Hz)") for c in channels]
            self.fields["channel"] = forms.ChoiceField(
                choices=[("", "The clearest ECG lead"), *choices], required=False
            )
        kinds = {channel.kind for channel in channels}
        if study.header.get("format") != "oximeter" and kinds & {"other", "spo2"}:
            labels = [c.label for c in channels if c.kind in ("other", "spo2")]
            self.fields["spo2_column"] = forms.ChoiceField(
                label="SpO2 channel",
                choices=[("", "As before"), *((label, isolated(label)) for label in labels)],
                required=False,
            )
        self.order_fields(["channel", "spo2_column"])
