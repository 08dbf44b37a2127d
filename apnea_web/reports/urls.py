from django.urls import path

from apnea_web.reports import views

app_name = "reports"
urlpatterns = [
    path("<uuid:study_id>/sign/", views.sign, name="sign"),
    path("<uuid:study_id>/amend/", views.amend, name="amend"),
    path("<uuid:study_id>/exports/<str:name>", views.export, name="export"),
    path("<uuid:study_id>/reports/<int:version>.pdf", views.export, name="signed"),
]
