from django.urls import path

from apnea_web.references import views

app_name = "references"
urlpatterns = [
    path("<uuid:study_id>/reference/", views.attach, name="attach"),
    path("<uuid:study_id>/reference/remove/", views.remove, name="remove"),
    path("<uuid:study_id>/reference/names/", views.names, name="names"),
    path("scoring-names/", views.names, name="all-names"),
]
