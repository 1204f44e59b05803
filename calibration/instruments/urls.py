from django.urls import path

from calibration.instruments import views

app_name = "instruments"
urlpatterns = [path("instruments/<int:pk>/", views.InstrumentPage.as_view(), name="instrument")]
