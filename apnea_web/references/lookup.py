from apnea_web.references.models import Reference
from apnea_web.references.rereading import circumstances, reread
from apnea_web.studies.models import Study


def reference_of(study: Study) -> Reference | None:
    """The laboratory's scoring or AHI that stands, placed on the study's present clock."""
    reference = Reference.objects.filter(study=study, withdrawn_at=None).first()
    is_read = reference and reference.format and not study.is_voided
    if reference and is_read and reference.read_with != circumstances(study):
        reread(reference, study)
    return reference
