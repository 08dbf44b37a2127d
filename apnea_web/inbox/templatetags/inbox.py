from typing import Any

from django import template
from django.conf import settings

from apnea_web.inbox.models import LastRound
from apnea_web.uploads.models import Upload

register = template.Library()


@register.inclusion_tag("inbox/state.html")
def inbox_state() -> dict[str, Any]:
    """What the list of waiting nights cannot show."""
    if not settings.INBOX:
        return {}
    last = LastRound.objects.first()
    return {"last": last, "is_unwatched": last is None or last.is_overdue}


@register.inclusion_tag("inbox/reminder.html")
def inbox_reminder() -> dict[str, Any]:
    """For those who do not open the upload page, since nights come in by themselves."""
    return inbox_state() | {"has_waiting": Upload.objects.waiting().exists()}
