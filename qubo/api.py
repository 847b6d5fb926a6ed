"""/api/v1/qubo-classes/, qubos/ and embeddings/."""

from typing import Any

import django_filters
from rest_framework import serializers

from experimentdb.api.base import (
    RECORD_FIELDS,
    IdFilter,
    RecordFilter,
    RecordSerializer,
    TableViewSet,
)
from qubo.models import Embedding, Qubo, QuboClass


class QuboClassSerializer(RecordSerializer):
    logical_qubits = serializers.IntegerField(source="structure.size")
    couplings = serializers.IntegerField(source="structure.couplings")

    class Meta:
        model = QuboClass
        fields = [
            *RECORD_FIELDS,
            "content_hash",
            "structure",
            "penalty",
            "logical_qubits",
            "couplings",
        ]


class QuboClassFilter(RecordFilter):
    structure = IdFilter()
    penalty = django_filters.NumberFilter()


class QuboClassViewSet(TableViewSet):
    """Classes of QUBOs. The QUBOs of a class have the same penalty and couple the same bits."""

    serializer_class = QuboClassSerializer
    filterset_class = QuboClassFilter
    orderings = ("id", "created", "penalty")
    related = ("structure",)
    bulky = ("structure__pairs",)


class QuboSerializer(RecordSerializer):
    class Meta:
        model = Qubo
        fields = [
            *RECORD_FIELDS,
            "content_hash",
            "scenario",
            "qubo_class",
            "encoding",
            "accuracy",
            "candidates",
            "limits",
        ]


class QuboDetailSerializer(QuboSerializer):
    bqm = serializers.SerializerMethodField(
        help_text="The QUBO, in the form that is read by dimod.BinaryQuadraticModel.from_serializable."
    )

    class Meta(QuboSerializer.Meta):
        fields = [*QuboSerializer.Meta.fields, "bqm"]

    def get_bqm(self, row: Qubo) -> dict[str, Any]:
        return row.encoded.qubo.to_bqm().to_serializable()


class QuboFilter(RecordFilter):
    scenario = IdFilter()
    qubo_class = IdFilter()
    accuracy = IdFilter()
    encoding = django_filters.CharFilter()


class QuboViewSet(TableViewSet):
    """Scenarios as quadratic functions of bits."""

    serializer_class = QuboSerializer
    detail_serializer = QuboDetailSerializer
    filterset_class = QuboFilter
    bulky = ("matrix", "decoder", "random_energies")


class EmbeddingSerializer(RecordSerializer):
    hardware = serializers.CharField(source="hardware.name")

    class Meta:
        model = Embedding
        fields = [
            *RECORD_FIELDS,
            "content_hash",
            "structure",
            "hardware",
            "number",
            "reason",
            "origin",
            "physical_qubits",
            "longest_chain",
            "timeout",
            "seconds",
        ]


class EmbeddingDetailSerializer(EmbeddingSerializer):
    class Meta(EmbeddingSerializer.Meta):
        fields = [*EmbeddingSerializer.Meta.fields, "chains"]


class EmbeddingFilter(RecordFilter):
    structure = IdFilter()
    hardware = django_filters.CharFilter("hardware__name")
    family = django_filters.CharFilter("hardware__family")


class EmbeddingViewSet(TableViewSet):
    """Chains of qubits, or the reason why none were found."""

    serializer_class = EmbeddingSerializer
    detail_serializer = EmbeddingDetailSerializer
    filterset_class = EmbeddingFilter
    orderings = ("id", "created", "physical_qubits", "longest_chain")
    related = ("hardware",)
    bulky = ("chains", "hardware__graph")
