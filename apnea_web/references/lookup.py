from apnea_web.references.models import Reference
from apnea_web.studies.models import Study


def reference_of(study: Study) -> Reference | None:
    """The laboratory's scoring or AHI that stands."""
    return Reference.objects.filter(study=study, withdrawn_at=None).first()
