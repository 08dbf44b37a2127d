"""``|day`` and ``|moment`` in every template, in the clinic's time zone."""

from datetime import date, datetime

from django.template import Library

from apnea_web.dates import format_date, format_moment

register = Library()


@register.filter(expects_localtime=True)
def day(value: date | None) -> str:
    return format_date(value) if value else ""


@register.filter(expects_localtime=True)
def moment(value: datetime | None) -> str:
    return format_moment(value) if value else ""
