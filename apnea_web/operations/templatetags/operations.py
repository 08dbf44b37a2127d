from typing import Any

from django import template
from django.utils.timesince import timesince

from apnea_web.accounts.access import Right, allows
from apnea_web.accounts.models import User
from apnea_web.operations.first_steps import can_anyone_sign, first_steps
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


@register.inclusion_tag("operations/first_steps.html")
def steps_left(user: User) -> dict[str, Any]:
    """The list for an administrator. Others are told only if nobody can sign."""
    if not allows(user, Right.ADMINISTER):
        return {"lacks_signer": not can_anyone_sign()}
    steps = first_steps()
    return {"steps": steps, "left_count": sum(not step.is_done for step in steps)}
