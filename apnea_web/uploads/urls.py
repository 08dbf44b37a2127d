from django.urls import path

from apnea_web.uploads import views

app_name = "uploads"
urlpatterns = [
    path("new/", views.new, name="new"),
    path("example/", views.example, name="example"),
    path("group/", views.group, name="group"),
    path("join/", views.join, name="join"),
    path("add-patient/", views.add_patient, name="add-patient"),
    path("start/", views.start, name="start"),
    path("<uuid:upload_id>/", views.discard, name="discard"),
    path("<uuid:upload_id>/<int:file_index>/<int:index>/", views.chunk, name="chunk"),
    path("<uuid:upload_id>/check/", views.check, name="check"),
    path("<uuid:upload_id>/finish/", views.finish, name="finish"),
]
