from django.urls import path

from apnea_web.operations import views

app_name = "operations"
urlpatterns = [path("storage/", views.storage, name="storage")]
