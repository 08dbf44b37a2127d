from django import forms
from django.db.models import QuerySet

from apnea_web.studies.models import Decision, Study
from apnea_web.worklist.selection import SORTS, STATES, select_studies


class WorklistForm(forms.Form):
    search = forms.CharField(
        required=False,
        widget=forms.SearchInput({"placeholder": "Name or record number", "autocomplete": "off"}),
    )
    status = forms.ChoiceField(choices={"": "Any", **STATES}, required=False)
    finding = forms.ChoiceField(choices=[("", "Any"), *Decision.choices], required=False)
    sort = forms.ChoiceField(
        choices=[(sign + key, key) for key in SORTS for sign in ("", "-")],
        required=False,
        widget=forms.HiddenInput,
    )

    def studies(self) -> QuerySet[Study]:
        """Nothing, rather than everything, for a choice that does not exist."""
        return select_studies(**self.cleaned_data) if self.is_valid() else select_studies().none()
