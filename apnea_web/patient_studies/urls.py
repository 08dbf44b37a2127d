from django.urls import path

from apnea_web.patient_studies.views import patient, study

app_name = "patient_studies"
urlpatterns = [
    path("patients/<uuid:patient_id>/", patient.detail, name="patient"),
    path("patients/<uuid:patient_id>/edit/", patient.edit, name="edit-patient"),
    path("patients/move/<uuid:study_id>/", study.move, name="move"),
    path("studies/<uuid:study_id>/details/", study.details, name="details"),
    path("studies/<uuid:study_id>/ready/", study.hand_off, name="hand-off"),
    path("studies/<uuid:study_id>/not-ready/", study.take_back, name="take-back"),
    path("studies/<uuid:study_id>/void/", study.void, name="void"),
    path("studies/<uuid:study_id>/restore/", study.restore, name="restore"),
]
