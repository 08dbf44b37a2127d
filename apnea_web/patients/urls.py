from django.urls import path

from apnea_web.patients import views

app_name = "patients"
urlpatterns = [
    path("", views.patient_list, name="list"),
    path("new/", views.new, name="new"),
    path("choices/", views.choices, name="choices"),
    path("<uuid:patient_id>/", views.detail, name="detail"),
    path("<uuid:patient_id>/edit/", views.edit, name="edit"),
    path("move/<uuid:study_id>/", views.move_study, name="move-study"),
]
