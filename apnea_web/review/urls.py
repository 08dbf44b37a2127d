from django.urls import path

from apnea_web.review import views

app_name = "review"
urlpatterns = [
    path("<uuid:study_id>/", views.study_page, name="study"),
    path("<uuid:study_id>/progress/", views.progress, name="progress"),
    path("<uuid:study_id>/state/", views.state, name="state"),
    path("<uuid:study_id>/night/", views.night, name="night"),
    path("<uuid:study_id>/window/", views.window, name="window"),
    path("<uuid:study_id>/edits/", views.add_edit, name="edit"),
    path("<uuid:study_id>/edits/dismiss/", views.dismiss_event, name="dismiss"),
    path("<uuid:study_id>/edits/<int:edit_id>/undo/", views.undo_edit, name="undo"),
    path("<uuid:study_id>/alerts/resolve/", views.resolve_alert, name="resolve"),
    path("<uuid:study_id>/alerts/reopen/", views.reopen_alert, name="reopen"),
    path("<uuid:study_id>/analyse/", views.analyse_again, name="analyse"),
    path("<uuid:study_id>/analyses/<int:analysis_id>/current/", views.make_current, name="current"),
    path("<uuid:study_id>/lights/", views.set_lights, name="lights"),
    path("<uuid:study_id>/start/", views.set_start, name="start"),
]
