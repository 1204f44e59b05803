from django.urls import path

from config.about import views

app_name = "about"
urlpatterns = [path("about/", views.About.as_view(), name="about")]
