from django.urls import path

from config.upkeep import views

app_name = "upkeep"
urlpatterns = [
    path("status/", views.SystemStatus.as_view(), name="status"),
    path("status/back-up/", views.BackUp.as_view(), name="back_up"),
]
