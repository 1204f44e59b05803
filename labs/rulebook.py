from datetime import date

from farm.models import Product, Site
from labs import indicators
from labs.models import Indicator, Limit, Method


class Rulebook:
    """A site's indicators, methods and limits, read once."""

    def __init__(self, site: Site) -> None:
        self.indicators = {each.code: each for each in Indicator.objects.filter(site=site)}
        self.methods = list(Method.objects.filter(site=site).order_by("-valid_from", "pk"))
        self.limits = list(Limit.objects.filter(site=site).order_by("-valid_from", "pk"))

    def indicators_for(self, product: Product) -> list[Indicator]:
        """Salts are ballast only in crude, so only crude is tested for them."""
        unused = set(indicators.OF_BALLAST) - set(indicators.ballast_of(product))
        return [each for code, each in self.indicators.items() if each.in_use and code not in unused]

    def methods_of(self, indicator: Indicator, day: date | None = None, by: str = "") -> list[Method]:
        """The usual one first: that which came into force last."""
        return [
            method
            for method in self.methods
            if method.indicator_id == indicator.pk
            and (day is None or method.in_force_on(day))
            and (not by or by.startswith(method.instrument))
        ]

    def limit(self, indicator: Indicator, product: Product, day: date) -> Limit | None:
        in_force = [each for each in self.limits if each.indicator_id == indicator.pk and each.in_force_on(day)]
        own = [each for each in in_force if each.product_id == product.pk]
        of_grade = [each for each in in_force if each.grade and each.grade == product.grade]
        return next(iter(own + of_grade), None)
