from django.urls import path

from apnea_web.worklist import views

app_name = "worklist"
urlpatterns = [
    path("", views.home, name="home"),
    path("worklist/rows/", views.rows, name="rows"),
    path("studies/worklist.csv", views.export, name="csv"),
    path("clinic/analyse-again/", views.analyse_again, name="earlier-model"),
]
