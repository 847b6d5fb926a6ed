"""/api/v1/topologies/ and scenarios/."""

import json
from typing import Any

import django_filters
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.datastructures import MultiValueDict
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from experimentdb.api.base import (
    RECORD_FIELDS,
    IdFilter,
    RecordFilter,
    RecordSerializer,
    TableViewSet,
    body,
    valid,
)
from experimentdb.api.forms import request_schema
from networks.core.formats.graphs.nodelink import scenario_document
from networks.forms.scenarios import NetworkForm
from networks.models import Scenario, Topology
from networks.services.scenarios import store_scenario

CUTS_HELP = "The links that are down, as pairs of nodes."
FAILED_NODES_HELP = "The nodes that are down."


class TopologySerializer(RecordSerializer):
    class Meta:
        model = Topology
        fields = [
            *RECORD_FIELDS,
            "content_hash",
            "name",
            "node_count",
            "link_count",
            "total_km",
            "source_licence",
            "source_citation",
        ]


class TopologyDetailSerializer(TopologySerializer):
    class Meta(TopologySerializer.Meta):
        fields = [*TopologySerializer.Meta.fields, "coordinates", "nodes", "links"]


class TopologyFilter(RecordFilter):
    name = django_filters.CharFilter(lookup_expr="icontains")
    node_count = IdFilter()


class TopologyViewSet(TableViewSet):
    """Nodes and fibre links."""

    serializer_class = TopologySerializer
    detail_serializer = TopologyDetailSerializer
    filterset_class = TopologyFilter
    orderings = ("id", "created", "name", "node_count")
    bulky = ("nodes", "links")


class ScenarioSerializer(RecordSerializer):
    cuts = serializers.JSONField(source="outage.cuts", default=list, help_text=CUTS_HELP)
    failed_nodes = serializers.JSONField(
        source="outage.failed_nodes", default=list, help_text=FAILED_NODES_HELP
    )
    demand_count = serializers.IntegerField(source="traffic.demand_count")
    total_gbps = serializers.FloatField(source="traffic.total_gbps")

    class Meta:
        model = Scenario
        fields = [
            *(*RECORD_FIELDS, "content_hash", "name", "topology", "demand_count", "total_gbps"),
            *(
                "circuit_gbps",
                "reach_km",
                "max_circuits",
                "traffic_seed",
                "warnings",
                "duplex",
                "modes",
            ),
            *("cuts", "failed_nodes", "unserved_count"),
        ]


class ScenarioDetailSerializer(ScenarioSerializer):
    document = serializers.SerializerMethodField(help_text="The scenario file.")

    class Meta(ScenarioSerializer.Meta):
        fields = [*ScenarioSerializer.Meta.fields, "document"]

    def get_document(self, row: Scenario) -> dict[str, Any]:
        return scenario_document(row.core)


class ScenarioFilter(RecordFilter):
    name = django_filters.CharFilter(lookup_expr="icontains")
    topology = IdFilter()


class ScenarioViewSet(TableViewSet):
    """A topology with its traffic and equipment."""

    serializer_class = ScenarioSerializer
    detail_serializer = ScenarioDetailSerializer
    filterset_class = ScenarioFilter
    orderings = ("id", "created", "name")
    related = ("traffic",)
    bulky = ("traffic__demands",)

    @extend_schema(request=request_schema(NetworkForm), responses={201: ScenarioDetailSerializer})
    def create(self, request: Request) -> Response:
        """Upload a `file`, name a `network` of the catalogue, or send a scenario file as the body."""
        if isinstance(request.data, dict) and "nodes" in request.data and not request.FILES:
            upload = SimpleUploadedFile("scenario.json", json.dumps(request.data).encode())
            form = NetworkForm({"seed": 1}, MultiValueDict({"file": [upload]}))
        else:
            form = NetworkForm(body(request, NetworkForm), request.FILES)
        row = store_scenario(valid(form).scenario, request.user)
        return Response(self.get_serializer(row).data, 201)
