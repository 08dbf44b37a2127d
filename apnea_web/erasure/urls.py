from django.urls import path

from apnea_web.erasure import views

app_name = "erasure"
urlpatterns = [path("patients/<uuid:patient_id>/erase/", views.erase, name="erase")]
