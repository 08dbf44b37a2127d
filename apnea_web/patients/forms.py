from django import forms

from apnea_web.patients.conditions import ASKED, effect
from apnea_web.patients.models import Patient


class PatientForm(forms.Form):
    record_number = forms.CharField(max_length=64)
    family_name = forms.CharField(max_length=120)
    given_name = forms.CharField(max_length=120, required=False)
    birth_date = forms.DateField(
        input_formats=["%Y-%m-%d"],
        help_text="An age under 18 makes the decision inconclusive.",
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )
    sex = forms.ChoiceField(choices=Patient.Sex.choices, initial=Patient.Sex.UNKNOWN)
    conditions = forms.MultipleChoiceField(
        label="Does any of these apply?",
        choices=[(key, f"{asked.title} ({effect(asked)})") for key, asked in ASKED.items()],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class EditPatientForm(PatientForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)


class ChoosePatientForm(forms.Form):
    patient = forms.ModelChoiceField(
        Patient.objects.filter(is_simulated=False),
        error_messages={
            "required": "Choose the patient.",
            "invalid_choice": "This patient is not on file. Choose another.",
        },
    )

    def chosen(self) -> Patient | None:
        return self.cleaned_data["patient"] if self.is_valid() else None
