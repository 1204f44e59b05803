from django.urls import path

from inventory.imports import views

app_name = "imports"
urlpatterns = [
    path("journal-imports/", views.ImportList.as_view(), name="list"),
    path("journal-imports/add/", views.Upload.as_view(), name="upload"),
    path("journal-imports/blank/", views.Blank.as_view(), name="blank"),
    path("journal-imports/<int:pk>/", views.JournalPreview.as_view(), name="import"),
]
