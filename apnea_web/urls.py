from django.urls import include, path

from apnea_web.health import healthz

handler500 = "apnea_web.middleware.server_error"

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("", include("apnea_web.worklist.urls")),
    path("", include("apnea_web.accounts.urls")),
    path("patients/", include("apnea_web.patients.urls")),
    path("uploads/", include("apnea_web.uploads.urls")),
    path("studies/", include("apnea_web.review.urls")),
    path("studies/", include("apnea_web.reports.urls")),
    path("studies/", include("apnea_web.references.urls")),
    path("", include("apnea_web.patient_studies.urls")),
    path("", include("apnea_web.erasure.urls")),
    path("", include("apnea_web.audit.urls")),
    path("", include("apnea_web.agreement.urls")),
    path("", include("apnea_web.installed_models.urls")),
    path("", include("apnea_web.operations.urls")),
    path("api/v1/", include("apnea_web.api.urls")),
]
