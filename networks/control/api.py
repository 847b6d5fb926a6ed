"""/api/v1/loops/ and steps/."""

from dataclasses import replace
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from experimentdb.access import visible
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
from experimentdb.api.jobs import JobSerializer
from experimentdb.core.errors import InputError, did_you_mean, quoted
from networks.control import services
from networks.control.forms import LoopForm, require_stepping
from networks.core.replay import Matrix
from networks.core.restoration import Failures
from networks.core.scenario import Demand
from networks.models import ControlLoop, ControlStep


class LoopSerializer(RecordSerializer):
    class Meta:
        model = ControlLoop
        fields = [
            *RECORD_FIELDS,
            "name",
            "scenario",
            "solver",
            "candidates",
            "time_limit",
            "move_cost",
            "seed",
        ]


class DemandSerializer(serializers.Serializer):
    source = serializers.CharField(max_length=200)
    target = serializers.CharField(max_length=200)
    gbps = serializers.FloatField(min_value=0)


class StepRequestSerializer(serializers.Serializer):
    """What is left out stays as it was. Giving either kind of failure replaces both."""

    demands = DemandSerializer(many=True, required=False)
    label = serializers.CharField(max_length=60, default="")
    hours = serializers.FloatField(min_value=0, max_value=1e6, default=1.0)
    cuts = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField(), min_length=2, max_length=2),
        required=False,
    )
    failed_nodes = serializers.ListField(child=serializers.CharField(), required=False)


class LoopFilter(RecordFilter):
    scenario = IdFilter()


class LoopViewSet(TableViewSet):
    """Networks that are planned anew for each traffic matrix or failure."""

    serializer_class, filterset_class = LoopSerializer, LoopFilter

    @extend_schema(request=request_schema(LoopForm))
    def create(self, request: Any) -> Response:
        return Response(
            self.get_serializer(valid(LoopForm(body(request, LoopForm))).save(request.user)).data,
            201,
        )

    @extend_schema(request=StepRequestSerializer, responses={200: dict, 202: JobSerializer})
    @action(["POST"], detail=True)
    def step(self, request: Any, pk: str) -> Response:
        """A classical solver replies with the changes. A sampler replies with a job."""
        loop, asked = self.get_object(), StepRequestSerializer(data=request.data)
        require_stepping(request.user, loop)
        asked.is_valid(raise_exception=True)
        for key in request.data.keys() - asked.fields.keys():
            raise InputError(f"there is no field {quoted(key)}{did_you_mean(key, asked.fields)}")
        given, matrix, failures = asked.validated_data, None, None
        if "demands" in given:
            checked = replace(
                loop.scenario.core, demands=tuple(Demand(**d) for d in given["demands"])
            )
            matrix = Matrix(given["label"], checked.demands, given["hours"])
        if given.keys() & {"cuts", "failed_nodes"}:
            failures = Failures.of(given.get("cuts", ()), given.get("failed_nodes", ()))
        if loop.solver in services.ANNEALERS:
            job = services.request_steps(loop, [matrix], failures, request.user)
            return Response(JobSerializer(job, context={"request": request}).data, 202)
        return Response(services.step_document(services.take_step(loop, matrix, failures)))


class StepSerializer(RecordSerializer):
    cost = serializers.IntegerField(source="plan.cost")

    class Meta:
        model = ControlStep
        fields = [
            *(*RECORD_FIELDS, "number", "label", "hours", "plan", "cost", "replaced", "seconds"),
            *("set_up", "moved", "torn_down", "cuts", "failed_nodes"),
        ]


class StepDetailSerializer(StepSerializer):
    class Meta(StepSerializer.Meta):
        fields = [*StepSerializer.Meta.fields, "changes", "unserved"]


class StepFilter(RecordFilter):
    loop = IdFilter(method="in_loop")

    def in_loop(self, rows: Any, _: str, pk: int) -> Any:
        return rows.filter(loops__in=visible(ControlLoop, self.request.user).filter(pk=pk))


class StepViewSet(TableViewSet):
    """The steps of control loops."""

    serializer_class, detail_serializer, filterset_class = (
        StepSerializer,
        StepDetailSerializer,
        StepFilter,
    )
    related, bulky = ("plan",), ("changes", "unserved", "plan__allocation")
