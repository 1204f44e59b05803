from django.urls import path

from inventory.planning import views

app_name = "planning"
urlpatterns = [
    path("planner/", views.Planner.as_view(), name="planner"),
    path("calculator/", views.Calculator.as_view(), name="calculator"),
]
