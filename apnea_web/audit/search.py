"""Finding entries of the audit log, and naming what they point to."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from auditlog.models import LogEntry
from django import forms
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from analysis.user_text import isolated
from apnea_web.accounts.audit import Action
from apnea_web.accounts.models import User
from apnea_web.dates import format_date
from apnea_web.patients.models import Patient
from apnea_web.patients.search import matching
from apnea_web.studies.models import Study

# Keeps the query within the database's limit on parameters.
_MOST_TARGETS = 5000


class AuditSearchForm(forms.Form):
    search = forms.CharField(
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": "Patient, user, id or detail"}),
    )
    user = forms.ModelChoiceField(
        User.objects.order_by("username"), required=False, empty_label="Anyone"
    )
    action = forms.ChoiceField(
        choices=[("", "Any"), *((action.value, action.label) for action in Action)], required=False
    )
    first_day = forms.DateField(
        label="From", required=False, widget=forms.DateInput({"type": "date"})
    )
    last_day = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))

    def entries(self) -> QuerySet[LogEntry]:
        """Newest first."""
        if not self.is_valid():
            return LogEntry.objects.none()
        asked = self.cleaned_data
        # Moments, which the index can find; a date would be worked out for every row.
        wanted = {
            "actor": asked["user"],
            "additional_data__action": asked["action"],
            "timestamp__gte": _moment(asked["first_day"], time.min),
            "timestamp__lte": _moment(asked["last_day"], time.max),
        }
        found = LogEntry.objects.filter(**{name: value for name, value in wanted.items() if value})
        if asked["search"]:
            found = found.filter(_mentioning(asked["search"]))
        return found.select_related("actor", "content_type").order_by("-pk")


def _moment(day: date | None, clock: time) -> datetime | None:
    if day is None:
        return None
    # At the calendar's ends, there is no room to convert to UTC.
    day = min(max(day, date(1900, 1, 1)), date(9000, 1, 1))
    return datetime.combine(day, clock, timezone.get_current_timezone())


def _mentioning(text: str) -> Q:
    patients = Patient.objects.filter(matching(text))
    targets = [
        *patients.values_list("pk", flat=True)[:_MOST_TARGETS],
        *Study.objects.filter(patient__in=patients).values_list("pk", flat=True)[:_MOST_TARGETS],
    ]
    return (
        Q(object_pk__in=[str(key) for key in targets])
        | Q(object_repr__icontains=text)
        | Q(changes_text__icontains=text)
        | Q(actor__username__icontains=text)
    )


@dataclass(frozen=True)
class Line:
    entry: LogEntry
    action: str
    target: str
    url: str


def describe(entries: Sequence[LogEntry]) -> list[Line]:
    """Names are looked up now, so an erased patient's entries show only an id."""

    def keys(model: str) -> list[str]:
        return [e.object_pk for e in entries if e.content_type.model == model and e.object_pk]

    known: dict[tuple[str, str], tuple[str, str]] = {}
    for user in User.objects.filter(pk__in=keys("user")):
        known["user", str(user.pk)] = f"User {isolated(user.username)}", ""
    for patient in Patient.objects.filter(pk__in=keys("patient")):
        url = reverse("patient_studies:patient", args=[patient.pk])
        known["patient", str(patient.pk)] = f"Patient {isolated(patient.display_name)}", url
    for study in Study.objects.filter(pk__in=keys("study")).select_related("patient"):
        title = f"Study of {isolated(study.patient.display_name)}, {format_date(study.night_date)}"
        known["study", str(study.pk)] = title, reverse("review:study", args=[study.pk])

    lines = []
    for entry in entries:
        unnamed = entry.object_repr.capitalize()
        if not entry.object_pk and entry.content_type.model != "user":
            unnamed += " list"
        target, url = known.get((entry.content_type.model, entry.object_pk), (unnamed, ""))
        lines.append(Line(entry, Action(entry.additional_data["action"]).label, target, url))
    return lines
