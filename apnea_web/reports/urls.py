from django.urls import path

from apnea_web.reports.views import downloads, signing

app_name = "reports"
urlpatterns = [
    path("<uuid:study_id>/sign/", signing.sign, name="sign"),
    path("<uuid:study_id>/sign/preview/", signing.preview, name="preview"),
    path("<uuid:study_id>/amend/", signing.amend, name="amend"),
    path("<uuid:study_id>/amend/cancel/", signing.cancel_amendment, name="cancel-amendment"),
    path("<uuid:study_id>/exports/<str:name>", downloads.export, name="export"),
    path("<uuid:study_id>/reports/<int:version>.pdf", downloads.export, name="signed"),
]
