"""/api/v1/plans/."""

from django import forms
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from experimentdb.api.base import (
    RECORD_FIELDS,
    FlagFilter,
    IdFilter,
    RecordFilter,
    RecordSerializer,
    TableViewSet,
    body,
    valid,
)
from experimentdb.api.forms import request_schema
from experimentdb.api.jobs import JobSerializer
from networks.api.scenarios import CUTS_HELP, FAILED_NODES_HELP
from networks.core.choices import CandidateSet
from networks.forms.plans import ROUTE_CHOICES, SolveForm, time_limit_field
from networks.models import Plan, Scenario
from networks.services.plans import request_plan


class PlanSerializer(RecordSerializer):
    cuts = serializers.JSONField(source="scenario.outage.cuts", default=list, help_text=CUTS_HELP)
    failed_nodes = serializers.JSONField(
        source="scenario.outage.failed_nodes", default=list, help_text=FAILED_NODES_HELP
    )
    unserved = serializers.JSONField(
        source="scenario.outage.unserved",
        default=list,
        help_text="The demands that it does not carry. Status, cost and bound leave them out.",
    )
    unprotected = serializers.JSONField(
        source="scenario.outage.unprotected",
        default=list,
        help_text="The protected demands that it carries without a backup.",
    )

    class Meta:
        model = Plan
        fields = [
            *RECORD_FIELDS,
            *(
                "content_hash",
                "scenario",
                "solver",
                "status",
                "cost",
                "lower_bound",
                "circuit_count",
            ),
            *("candidates", "accuracy", "true_cost", "seconds", "reasons", "withdrawn"),
            *("cuts", "failed_nodes", "unserved", "unprotected"),
        ]


class PlanDetailSerializer(PlanSerializer):
    circuits = serializers.JSONField(
        source="allocation.circuits", default=list, help_text="As in a plan file."
    )
    routes = serializers.JSONField(
        source="allocation.routes", default=list, help_text="As in a plan file."
    )

    class Meta(PlanSerializer.Meta):
        fields = [*PlanSerializer.Meta.fields, "circuits", "routes"]


class PlanFilter(RecordFilter):
    scenario = IdFilter()
    partial = FlagFilter(method="is_partial", help_text="Whether it leaves demands out.")

    class Meta:
        model = Plan
        fields = ["status", "solver"]

    def is_partial(self, rows: QuerySet[Plan], _: str, wanted: bool) -> QuerySet[Plan]:
        if wanted:
            return rows.exclude(scenario__unserved_count=0)
        return rows.filter(scenario__unserved_count=0)


class PlanRequestForm(SolveForm):
    scenario = forms.ModelChoiceField(Scenario.objects.all())
    # A request that leaves these out gets the commands' defaults, and not those of the page.
    candidates = forms.ChoiceField(choices=ROUTE_CHOICES, initial=CandidateSet.PUBLISHED.value)
    time_limit = time_limit_field(initial=1)


class PlanViewSet(TableViewSet):
    """Verified allocations."""

    serializer_class = PlanSerializer
    detail_serializer = PlanDetailSerializer
    filterset_class = PlanFilter
    orderings = ("id", "created", "cost", "seconds")
    related = ("scenario",)
    bulky = ("allocation",)

    @extend_schema(request=request_schema(PlanRequestForm), responses={202: JobSerializer})
    def create(self, request: Request) -> Response:
        """Ask for a plan. Once the job is done, its `result` holds the plan's id."""
        options = valid(PlanRequestForm(body(request, PlanRequestForm))).options()
        job = request_plan(options.pop("scenario"), options, request.user)
        data = JobSerializer(job, context={"request": request}).data
        return Response(data, 202, headers={"Location": data["url"]})
