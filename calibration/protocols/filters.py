from django.utils.translation import gettext_lazy as _

from calibration.protocols.models import Protocol
from farm import filters


class ProtocolFilter(filters.FilterSet):
    tank = filters.by_tank()
    since = filters.DayFilter("verified_on", "gte", label=_("From"))
    until = filters.DayFilter("verified_on", "lte", label=_("To"))

    class Meta:
        model = Protocol
        fields = ["tank", "method", "status"]
