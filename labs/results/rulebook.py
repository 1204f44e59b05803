from collections.abc import Iterable
from datetime import date

from farm.models import Product, Site
from labs import indicators
from labs.models import Indicator, Limit, Method

WIDEST_CRUDE = Product.Grade.CRUDE_3


def grade_judged_by(product: Product) -> str:
    """Crude must meet ГОСТ Р 51858 (РМГ 86 9.1.2), so one with no grade is held to that standard's widest group."""
    return product.grade or (WIDEST_CRUDE if product.group == Product.Group.CRUDE else "")


def limit_among(newest_first: Iterable[Limit], product: Product, day: date) -> Limit | None:
    """Of one indicator's limits. The product's own comes before its grade's."""
    in_force = [each for each in newest_first if each.in_force_on(day)]
    own = [each for each in in_force if each.product_id == product.pk]
    of_grade = [each for each in in_force if each.grade and each.grade == grade_judged_by(product)]
    return next(iter(own + of_grade), None)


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
        return limit_among((each for each in self.limits if each.indicator_id == indicator.pk), product, day)
