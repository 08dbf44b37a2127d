"""What the referral says of a night. It is asked at upload, and can be changed until signing."""

from typing import Any

from django import forms

from apnea_web.studies.models import Study


class DetailsForm(forms.ModelForm):
    class Meta:
        model = Study
        fields = ("indication", "referrer", "bmi", "epworth", "on_treatment")
        labels = {"bmi": "BMI, kg/m²", "epworth": "Epworth score, 0 to 24"}
        help_texts = {"on_treatment": "Such as CPAP, a mandibular device or oxygen."}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["bmi"].widget.attrs.update(min=10, max=100)
        self.fields["epworth"].widget.attrs.update(max=24)
