"""What several parts of a page read about a person, a site and its tanks."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import datetime

from common.memo import request_cached
from farm.access import sites_of
from farm.models import Product, ProductChange, Site, Tank, User


@request_cached
def sites_open_to(user: User) -> list[Site]:
    return list(sites_of(user))


@request_cached
def tanks_of(site: Site) -> list[Tank]:
    """With their products, in service or not."""
    return list(Tank.objects.filter(site=site).select_related("product"))


def product_history(tank: Tank) -> Callable[[datetime], Product]:
    """For many moments of one tank, in one query: its product by the recorded changes."""
    changes = list(ProductChange.objects.filter(tank=tank).select_related("previous", "product"))
    moments = [each.since for each in changes]
    products = [changes[0].previous, *(each.product for each in changes)] if changes else [tank.product]
    return lambda moment: products[bisect_right(moments, moment)]


def product_at(tank: Tank, moment: datetime) -> Product:
    """What the tank held at that moment. A record made at the very moment of a change is of the new product."""
    product = product_history(tank)(moment)
    # An imported journal names its own products, and may be older than any recorded change.
    journal = tank.gaugings.live().values_list("source", "product")
    after = journal.filter(taken_at__gte=moment).order_by("taken_at").first()
    if not after or after[0] != "imported" or after[1] == product.pk:
        return product
    before = journal.filter(taken_at__lte=moment).order_by("-taken_at").first()
    return Product.objects.get(pk=after[1]) if before == after else product
