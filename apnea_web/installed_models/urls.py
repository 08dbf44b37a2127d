from django.urls import path

from apnea_web.installed_models import views

app_name = "installed_models"
urlpatterns = [
    path("clinic/models/", views.page, name="models"),
    path("clinic/models/default/", views.make_default, name="make-default"),
    path("clinic/models/back/", views.go_back, name="go-back"),
]
