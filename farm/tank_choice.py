from farm.models import Site, Tank


def only_tank(site: Site) -> int | None:
    """The id to preselect on a form, where the site has one tank in service and no other."""
    found = list(Tank.objects.filter(site=site, in_service=True).values_list("pk", flat=True)[:2])
    return found[0] if len(found) == 1 else None
