from typing import Any

from farm.pages import FormPage


class ActionPage(FormPage):
    """A form that does one thing to a record. Its heading names both, so that it is not taken for the record's page."""

    def get_title(self) -> Any:
        return f"{self.title or self.submit_label}: {self.object}"
