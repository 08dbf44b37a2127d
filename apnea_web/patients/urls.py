from django.urls import path

from apnea_web.patients import views

app_name = "patients"
urlpatterns = [
    path("", views.patient_list, name="list"),
    path("new/", views.new, name="new"),
    path("choices/", views.choices, name="choices"),
]
