from django.urls import path

from apnea_web.agreement import views

app_name = "agreement"
urlpatterns = [
    path("agreement/", views.page, name="page"),
    path("agreement/export/<str:name>", views.export, name="export"),
    path("agreement/calibration/withdraw/", views.withdraw, name="withdraw"),
    path("agreement/calibration/<slug:sha256>/", views.proposal, name="calibration"),
    path("agreement/calibration/<slug:sha256>/adopt/", views.adopt, name="adopt"),
]
