from django.urls import path

from apnea_web.records import views

app_name = "records"
urlpatterns = [
    path("patients/<uuid:patient_id>/", views.detail, name="patient"),
    path("patients/<uuid:patient_id>/edit/", views.edit, name="edit-patient"),
    path("patients/move/<uuid:study_id>/", views.move_study, name="move"),
]
