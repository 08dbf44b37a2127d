from typing import Any

from django import template

from apnea_web.references.lookup import reference_of
from apnea_web.studies.models import Study

register = template.Library()


@register.inclusion_tag("references/panel.html")
def reference_panel(study: Study) -> dict[str, Any]:
    return {"study": study, "reference": reference_of(study)}
