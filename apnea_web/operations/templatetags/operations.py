from django import template
from django.utils.timesince import timesince

from apnea_web.operations.models import LastRun
from apnea_web.studies.models import Study

register = template.Library()


@register.simple_tag
def storage_warning() -> str:
    """The most pressing one, if any."""
    runs = LastRun.objects.in_bulk()
    backup, check = runs.get(LastRun.Kind.BACKUP), runs.get(LastRun.Kind.CHECK)
    if check and not check.is_clean:
        return "The last check of the storage found faults."
    if LastRun.Kind.FAILED_BACKUP in runs:
        return "The last backup failed."
    if backup:
        return f"The last backup is {timesince(backup.finished_at)} old." * backup.is_overdue
    return "No backup is on record." * Study.objects.filter(is_simulated=False).exists()
