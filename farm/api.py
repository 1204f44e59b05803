from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import routers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from common.models import AuditEntry
from farm import access, filters, product_changes, rest, services
from farm.forms import PERSON_FIELDS, SITE_FIELDS
from farm.models import Contract, Counterparty, Product, ProductChange, Role, Site, Tank, User


class SiteSerializer(rest.EditSerializer):
    class Meta:
        model = Site
        fields = ["id", "version", *SITE_FIELDS, "closed_until"]


class SiteViewSet(rest.EditViewSet):
    queryset = Site.objects.all()
    serializer_class = SiteSerializer

    def save(self, record: Site, values: dict[str, Any], version: int | None) -> Site:
        return services.save_site(self.user, record, values, version)


class ProductSerializer(rest.EditSerializer):
    class Meta:
        model = Product
        fields = ["id", "version", "site", "name", "group", "grade"]


class ProductViewSet(rest.EditViewSet):
    queryset = Product.objects.all()
    serializer_class = ProductSerializer
    filterset_fields = ["group"]


class TankSerializer(rest.EditSerializer):
    method = serializers.CharField(read_only=True)
    confirmed = serializers.BooleanField(
        write_only=True, required=False, help_text="If false, a new type or product of a tank in use is refused."
    )
    product_since = serializers.DateTimeField(
        write_only=True, required=False, help_text="With a new `product`: when it changed, if not now."
    )

    class Meta:
        model = Tank
        fields = ["id", "version", "site", "name", "kind", "product", "nominal_m3", "wall_expansion_ppm"]
        fields += ["in_service", "method", "confirmed", "product_since"]


class TankFilter(filters.FilterSet):
    product = filters.RecordFilter(Product)

    class Meta:
        model = Tank
        fields = ["name", "kind", "product", "in_service"]


class TankViewSet(rest.EditViewSet):
    queryset = Tank.objects.select_related("product")
    serializer_class = TankSerializer
    filterset_class = TankFilter

    def save(self, record: Tank, values: dict[str, Any], version: int | None) -> Tank:
        site = values.pop("site", None) or record.site
        return services.save_tank(self.user, site, record, {"confirmed": True, **values}, version)


class ProductChangeSerializer(rest.ModelSerializer):
    class Meta:
        model = ProductChange
        fields = ["id", "site", "tank", "previous", "product", "since"]


class ProductChangeFilter(filters.FilterSet):
    tank = filters.RecordFilter(Tank)


class ProductChangeViewSet(rest.ReadViewSet):
    queryset = ProductChange.objects.order_by("since", "pk")
    serializer_class = ProductChangeSerializer
    filterset_class = ProductChangeFilter
    write_roles = (access.ADMINISTRATOR,)

    @extend_schema(request=rest.ReasonSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        product_changes.withdraw_product_change(self.user, self.get_object(), **self.read(rest.ReasonSerializer))
        return Response(status=204)


class CounterpartySerializer(rest.EditSerializer):
    class Meta:
        model = Counterparty
        fields = ["id", "version", "site", "name", "tax_number", "address", "representative", "power_of_attorney"]


class CounterpartyViewSet(rest.EditViewSet):
    queryset = Counterparty.objects.all()
    serializer_class = CounterpartySerializer
    filterset_fields = ["name", "tax_number"]


class ContractSerializer(rest.EditSerializer):
    class Meta:
        model = Contract
        fields = ["id", "version", "site", "counterparty", "number", "signed_on", "valid_until"]


class ContractFilter(filters.FilterSet):
    counterparty = filters.RecordFilter(Counterparty)
    number = django_filters.CharFilter()


class ContractViewSet(rest.EditViewSet):
    queryset = Contract.objects.all()
    serializer_class = ContractSerializer
    filterset_class = ContractFilter


class PersonSerializer(rest.EditSerializer):
    password = serializers.CharField(write_only=True, required=False, max_length=200, trim_whitespace=False)
    site = rest.Visible(queryset=Site.objects.all(), write_only=True, required=False, help_text="The site of `roles`.")
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices), write_only=True, required=False)
    roles_by_site = serializers.SerializerMethodField()

    class Meta:
        model = User
        fields = ["id", "version", *PERSON_FIELDS, "password", "site", "roles", "roles_by_site"]

    def get_roles_by_site(self, person: User) -> dict[str, list[str]]:
        return {str(site_id): sorted(roles) for site_id, roles in person.roles_by_site.items()}


class PersonViewSet(rest.EditViewSet):
    queryset = User.objects.all()
    serializer_class = PersonSerializer
    roles = (access.ADMINISTRATOR,)

    def get_queryset(self) -> Any:
        return User.objects.all()

    def save(self, record: User, values: dict[str, Any], version: int | None) -> User:
        site = values.pop("site", None) or (self.get_site() if "roles" in values else None)
        return services.save_person(self.user, site, record, values, version)

    @extend_schema(responses=PersonSerializer)
    @action(detail=False, roles=access.EVERYONE)
    def me(self, request: Request) -> Response:
        return self.show(self.user)


class AuditEntrySerializer(rest.ModelSerializer):
    site = serializers.IntegerField(source="site_id", allow_null=True)

    class Meta:
        model = AuditEntry
        fields = ["id", "at", "site", "user", "action", "model", "object_id", "label", "changes", "reason"]


class AuditViewSet(rest.ReadViewSet):
    queryset = AuditEntry.objects.order_by("-id")
    serializer_class = AuditEntrySerializer
    filterset_class = filters.AuditFilter


router = routers.SimpleRouter()
router.register("sites", SiteViewSet)
router.register("people", PersonViewSet)
router.register("products", ProductViewSet)
router.register("tanks", TankViewSet)
router.register("product-changes", ProductChangeViewSet)
router.register("counterparties", CounterpartyViewSet)
router.register("contracts", ContractViewSet)
router.register("audit", AuditViewSet)
