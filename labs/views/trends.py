from django.utils.translation import gettext_lazy as _

from farm.pages import Page, hold_choices_to_site
from labs import selectors
from labs.filters import TrendFilter
from labs.models import Sample


class Trends(Page):
    template_name = "labs/trends.html"
    title = _("Quality trends")

    def get_context(self) -> dict[str, object]:
        latest = selectors.samples(self.site).filter(state=Sample.State.COMPLETE).first()
        asked = self.request.GET.copy()
        asked["tank"] = asked.get("tank") or (str(latest.tank_id) if latest else "")
        filterset = TrendFilter(asked, Sample.objects.none(), request=self.request)
        hold_choices_to_site(filterset.form, self.site)
        filterset.form.order_fields(["tank"])
        tank = filterset.form.cleaned_data["tank"] if filterset.is_valid() else None
        samples = list(filterset.filter_queryset(selectors.tested(tank))[: selectors.MOST_POINTS]) if tank else []
        return {
            "filter": filterset,
            "tank": tank,
            "charts": [selectors.chart_of(trend, self.site) for trend in selectors.trends(samples)],
            "cut_at": selectors.MOST_POINTS if len(samples) == selectors.MOST_POINTS else None,
        }
