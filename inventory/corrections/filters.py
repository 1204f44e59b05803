from farm import filters
from inventory.corrections.models import Recalculation

State = Recalculation.State


class RecalculationFilter(filters.FilterSet):
    class Meta:
        model = Recalculation
        fields = ["tank", "state"]
