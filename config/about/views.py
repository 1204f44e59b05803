from django.utils.translation import gettext_lazy as _

from config.about.report import report
from farm.pages import Page


class About(Page):
    template_name = "about/about.html"
    title = _("About Tankfarm")
    intro = _(
        "РМГ 86 (12.2) requires attested software. Tankfarm holds no attestation; "
        "this page gives what is needed to identify and test it for one."
    )

    def get_context(self) -> dict[str, object]:
        return {"report": report()}
