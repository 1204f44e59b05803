from django.urls import path

from farm.pages import DetailPage
from labs.models import Analysis, Sample

app_name = "labs"
urlpatterns = [
    path("lab/samples/add/", DetailPage.as_view(model=Sample), name="sample_add"),
    path("lab/samples/<int:pk>/", DetailPage.as_view(model=Sample), name="sample"),
    path("lab/passports/<int:pk>/", DetailPage.as_view(model=Analysis), name="analysis"),
]
