from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from farm.pages.writing import FormPage


class ProgressPage(FormPage):
    """The page of a record that a task works on. The record has `is_busy`, `done_count` and `total_count`.

    While it is busy the page includes `progress_template_name`, which extends common/progress.html and polls.
    """

    progress_template_name = ""

    def get(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if "HX-Request" not in request.headers:
            return super().get(request, **kwargs)
        if self.object.is_busy:
            return render(request, self.progress_template_name, {"object": self.object})
        return HttpResponse(headers={"HX-Redirect": self.object.get_absolute_url()})
