from django import template
from django.utils import timezone

from apnea_web.studies.earlier_model import model_notice, to_analyse_again
from apnea_web.studies.lookup import signing_queue
from apnea_web.studies.models import Study
from apnea_web.studies.verdict import is_possible_date

register = template.Library()


@register.simple_tag
def queue_length() -> int:
    return signing_queue().count()


@register.simple_tag
def earlier_model_count() -> int:
    return to_analyse_again().count()


register.filter(model_notice)


@register.filter
def has_wrong_clock(study: Study) -> bool:
    return study.recorded_on is not None and not is_possible_date(
        study.recorded_on,
        born=study.patient.birth_date,
        received_on=timezone.localdate(study.created_at),
    )
