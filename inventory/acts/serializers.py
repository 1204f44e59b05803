from typing import Any

from rest_framework import serializers

from farm import rest
from farm.models import Contract
from inventory.acts import parties
from inventory.acts.drafts import MAX_LINES
from inventory.acts.filters import STATES
from inventory.acts.models import Act, ActLine, Annulment, DiscrepancyAct, DiscrepancyAnnulment, Justification
from inventory.operations.models import Operation
from inventory.operations.serializers import shown_findings
from inventory.operations.words import mass_in_words
from metrology.messages import FindingJson

MASSES = ["gross_t", "ballast_t", "net_t", "was_gross_t", "was_net_t", "gross_difference_t", "net_difference_t"]


class _Masses(rest.ModelSerializer):
    ballast_t = rest.Tonnes()
    gross_difference_t = rest.Tonnes(allow_null=True)
    net_difference_t = rest.Tonnes(allow_null=True)


class ActLineSerializer(_Masses):
    operation = serializers.IntegerField(source="movement.operation_id")
    findings = serializers.SerializerMethodField()
    ledger_gross_t = rest.Tonnes(source="movement.gross_t", allow_null=True, help_text="What the ledger has today.")
    ledger_net_t = rest.Tonnes(source="movement.net_t", allow_null=True)

    class Meta:
        model = ActLine
        fields = ["position", "operation", "movement", "opening", "closing", "analysis", "facts", *MASSES]
        fields += ["ledger_gross_t", "ledger_net_t", "findings", "justification"]

    def get_findings(self, line: ActLine) -> list[FindingJson]:
        return shown_findings(line.findings)


class AnnulmentSerializer(rest.ModelSerializer):
    class Meta:
        model = Annulment
        fields = ["reason", "annulled_by", "annulled_at"]


class ActSerializer(_Masses):
    state = serializers.ChoiceField(list(STATES))
    net_in_words = serializers.SerializerMethodField()
    annulment = AnnulmentSerializer(allow_null=True)
    lines = ActLineSerializer(many=True)

    class Meta:
        model = Act
        fields = ["id", "site", "number", "issued_on", "kind", "state", "contract", "product", "head", *MASSES]
        fields += ["net_in_words", "note", "corrects", "reason", "annulment", "issued_by", "issued_at", "lines"]

    def get_net_in_words(self, act: Act) -> str:
        return mass_in_words(act.net_t)


class ActDraftSerializer(serializers.Serializer):
    digest = serializers.CharField(help_text="Send it as `previewed` to issue exactly these figures.")
    issued_on = serializers.DateField(source="act.issued_on")
    head = serializers.JSONField(source="act.head")
    gross_t = rest.Tonnes(source="act.gross_t")
    net_t = rest.Tonnes(source="act.net_t")
    lines = ActLineSerializer(many=True)


class ActPartiesSerializer(rest.Strict):
    """What is left out is filled in from the site, the counterparty and the last act."""

    def get_fields(self) -> dict[str, Any]:
        options = {"required": False, "allow_blank": True, "max_length": parties.MAX_LENGTH}
        return {name: serializers.CharField(**options) for name in parties.FIELDS}  # type: ignore[arg-type]


class _Details(rest.Strict):
    issued_on = serializers.DateField(required=False, help_text="Today unless given.")
    parties = ActPartiesSerializer(required=False)


class DraftActSerializer(_Details):
    operations = serializers.ListField(
        child=rest.Visible(queryset=Operation.objects.all()), min_length=1, max_length=MAX_LINES
    )
    contract = rest.Visible(queryset=Contract.objects.all(), required=False, help_text="If the operations name none.")
    note = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class IssueActSerializer(DraftActSerializer):
    previewed = serializers.CharField(required=False, max_length=64, help_text="The `digest` of a draft.")


class CorrectActSerializer(_Details, rest.ReasonSerializer):
    pass


class AwaitingActSerializer(serializers.Serializer):
    operation = serializers.IntegerField()
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="Empty when it can go onto an act.")


class DiscrepancyAnnulmentSerializer(AnnulmentSerializer):
    class Meta(AnnulmentSerializer.Meta):
        model = DiscrepancyAnnulment  # type: ignore[assignment]


class DiscrepancyActSerializer(rest.ModelSerializer):
    operation = serializers.IntegerField(source="movement.operation_id")
    state = serializers.CharField(help_text="live, differs or annulled.")
    difference_t = rest.Tonnes(source="comparison.difference_t")
    beyond_allowance_t = rest.Tonnes(source="comparison.beyond_allowance_t")
    findings = serializers.SerializerMethodField()
    annulment = DiscrepancyAnnulmentSerializer(allow_null=True)

    class Meta:
        model = DiscrepancyAct
        fields = ["id", "site", "number", "issued_on", "state", "operation", "movement", "is_net", "sent_t"]
        fields += ["received_t", "difference_t", "allowance_t", "beyond_allowance_t", "facts", "case", "findings"]
        fields += ["annulment", "issued_by", "issued_at"]

    def get_findings(self, act: DiscrepancyAct) -> list[FindingJson]:
        return shown_findings(act.findings)


class IssueDiscrepancyActSerializer(rest.Strict):
    operation = rest.Visible(queryset=Operation.objects.all())
    issued_on = serializers.DateField(required=False, help_text="Today unless given.")


class ManagerReasonSerializer(rest.ModelSerializer):
    operation = serializers.IntegerField(source="movement.operation_id")

    class Meta:
        model = Justification
        fields = ["id", "site", "operation", "movement", "reason", "given_by", "given_at"]


class GiveReasonSerializer(rest.ReasonSerializer):
    operation = rest.Visible(queryset=Operation.objects.all())


class TracedActSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    number = serializers.CharField()
    state = serializers.ChoiceField(list(STATES))


class TraceSerializer(serializers.Serializer):
    gaugings = serializers.ListField(child=serializers.IntegerField())
    operations = serializers.ListField(child=serializers.IntegerField())
    acts = TracedActSerializer(many=True)
