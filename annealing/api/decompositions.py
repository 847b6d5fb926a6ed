"""/api/v1/decompositions/."""

from typing import Any

import django_filters
from rest_framework import serializers

from annealing.api.fields import SamplerField
from annealing.models import Decomposition
from experimentdb.api.base import (
    RECORD_FIELDS,
    AmountSerializer,
    FlagFilter,
    IdFilter,
    RecordFilter,
    RecordSerializer,
    TableViewSet,
)

_ROUND_COLUMNS = ("number", "calls", "qpu_seconds", "taken", "cost", "control_cost", "descent_cost")


class DecompositionSerializer(RecordSerializer):
    sampler = SamplerField()
    sampler_label = serializers.CharField()
    cost = AmountSerializer(
        source="plan.cost", allow_null=True, help_text="The cost of its verified plan."
    )

    class Meta:
        model = Decomposition
        fields = [
            *RECORD_FIELDS,
            *("scenario", "sampler", "sampler_label", "quantum", "sampling", "embedding"),
            *(
                "bits",
                "tiles",
                "requested_rounds",
                "rounds_run",
                "calls",
                "qpu_seconds",
                "seconds",
                "stopped",
            ),
            *("plan", "cost", "reference"),
            *("start_cost", "direct_cost", "control_cost", "control_density", "descent_cost"),
        ]


class DecompositionDetailSerializer(DecompositionSerializer):
    rounds = serializers.SerializerMethodField(
        help_text="The cost after each round: with the sampler, random bits and steepest descent."
    )

    class Meta(DecompositionSerializer.Meta):
        fields = [*DecompositionSerializer.Meta.fields, "rounds"]

    def get_rounds(self, row: Decomposition) -> list[dict[str, Any]]:
        return [dict(one) for one in row.rounds.order_by("number").values(*_ROUND_COLUMNS)]


class DecompositionFilter(RecordFilter):
    study = IdFilter("studies")
    scenario = IdFilter()
    sampler = django_filters.CharFilter()
    quantum = FlagFilter()


class DecompositionViewSet(TableViewSet):
    """Networks planned in rounds through a sampler, each beside its controls."""

    serializer_class = DecompositionSerializer
    detail_serializer = DecompositionDetailSerializer
    filterset_class = DecompositionFilter
    related = ("plan",)
    bulky = ("candidates",)
