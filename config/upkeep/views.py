from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.forms import Form
from config.upkeep import services, status
from farm.access import ADMINISTRATOR
from farm.pages import FormPage, Page
from farm.registry import Link


class SystemStatus(Page):
    roles = (ADMINISTRATOR,)
    template_name = "upkeep/status.html"
    title = _("System status")

    def get_actions(self) -> list[Link]:
        return [Link(_("Back up now"), reverse("upkeep:back_up"))]

    def get_context(self) -> dict[str, object]:
        return {"status": status.report()}


class BackUp(FormPage):
    roles = (ADMINISTRATOR,)
    form_class = Form
    parent = (_("System status"), "upkeep:status")
    title = submit_label = _("Back up now")
    intro = _("The archive is written to the server's backup folder. People can go on working meanwhile.")
    success_message = _("The backup has started. It shows here when it is done.")

    def submit(self, form: Form) -> None:
        services.request_backup(self.user)
