from uuid import UUID

from django import forms
from django.db.models import QuerySet

from apnea_web.studies.listing import SORTS, STATES, select_keys
from apnea_web.studies.models import Decision, Study


class WorklistForm(forms.Form):
    search = forms.CharField(
        required=False,
        widget=forms.SearchInput({"placeholder": "Name or record number", "autocomplete": "off"}),
    )
    status = forms.ChoiceField(choices={"": "Any but voided", **STATES}, required=False)
    finding = forms.ChoiceField(choices=[("", "Any"), *Decision.choices], required=False)
    sort = forms.ChoiceField(
        choices=[(sign + key, key) for key in SORTS for sign in ("", "-")],
        required=False,
        widget=forms.HiddenInput,
    )

    def study_keys(self) -> QuerySet[Study, UUID]:
        """Nothing, rather than everything, for a choice that does not exist."""
        return select_keys(**self.cleaned_data) if self.is_valid() else select_keys().none()
