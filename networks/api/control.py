"""/api/v1/loops/ and steps/."""

from dataclasses import replace

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from experimentdb.access import visible
from experimentdb.api.base import (
    RECORD_FIELDS,
    AmountSerializer,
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
from networks.core.basics.outage import FailureChange, Failures
from networks.core.replay import TimedMatrix
from networks.core.scenario import Demand
from networks.forms.control import LoopForm
from networks.models import ControlLoop, ControlStep
from networks.services import control as services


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
    protected = serializers.BooleanField(
        required=False, help_text="If no demand has this key, the network says which are protected."
    )


def _links(help_text: str) -> serializers.ListField:
    ends = serializers.ListField(child=serializers.CharField(), min_length=2, max_length=2)
    return serializers.ListField(child=ends, required=False, help_text=help_text)


def _nodes(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), required=False, help_text=help_text)


class StepRequestSerializer(serializers.Serializer):
    """What is left out stays as it was. Changes apply to what is down when the step is taken."""

    demands = DemandSerializer(many=True, required=False)
    label = serializers.CharField(max_length=60, default="")
    hours = serializers.FloatField(min_value=0, max_value=1e6, default=1.0)
    fail_links = _links("Links that go down, beside those that are down already.")
    fail_nodes = _nodes("Nodes that go down, beside those that are down already.")
    mend_links = _links("Links that work again.")
    mend_nodes = _nodes("Nodes that work again.")
    cuts = _links("With `failed_nodes`, all that is down. Giving either replaces both.")
    failed_nodes = _nodes("With `cuts`, all that is down. Giving either replaces both.")

    def matrix(self, loop: ControlLoop) -> TimedMatrix | None:
        """The demands that were sent, if any, checked against the loop's network."""
        given = self.validated_data
        if "demands" not in given:
            return None
        sent = given["demands"]
        demands = tuple(Demand(one["source"], one["target"], one["gbps"]) for one in sent)
        protected = None
        if any("protected" in one for one in sent):
            protected = tuple(
                (one["source"], one["target"]) for one in sent if one.get("protected")
            )
        checked = replace(loop.scenario.core, demands=demands)
        return TimedMatrix(given["label"], checked.demands, given["hours"], protected)

    def failure_change(self) -> FailureChange | None:
        given = self.validated_data
        change = FailureChange(
            fail=Failures(given.get("fail_links", ()), given.get("fail_nodes", ())),
            mend=Failures(given.get("mend_links", ()), given.get("mend_nodes", ())),
        )
        if "cuts" in given or "failed_nodes" in given:
            return replace(change, cuts=given.get("cuts", ()), nodes=given.get("failed_nodes", ()))
        return change if change.named else None


class LoopFilter(RecordFilter):
    scenario = IdFilter()


class LoopViewSet(TableViewSet):
    """Networks that are planned anew for each traffic matrix or failure."""

    serializer_class = LoopSerializer
    filterset_class = LoopFilter

    @extend_schema(request=request_schema(LoopForm))
    def create(self, request: Request) -> Response:
        form = valid(LoopForm(body(request, LoopForm)))
        given = form.cleaned_data
        loop = services.set_up(given["scenario"], form.policy(), given["name"], owner=request.user)
        return Response(self.get_serializer(loop).data, 201)

    @extend_schema(request=StepRequestSerializer, responses={200: dict, 202: JobSerializer})
    @action(["POST"], detail=True)
    def step(self, request: Request, pk: str) -> Response:
        """A classical solver replies with the changes. A sampler replies with a job."""
        loop = self.get_object()
        asked = StepRequestSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        for key in request.data.keys() - asked.fields.keys():
            raise InputError(f"there is no field {quoted(key)}{did_you_mean(key, asked.fields)}")
        change = asked.failure_change()
        matrix = asked.matrix(loop)
        if loop.solver in services.ANNEALERS:
            job = services.request_steps(loop, [matrix], change, request.user)
            return Response(JobSerializer(job, context={"request": request}).data, 202)
        step = services.step_now(loop, matrix, change, request.user)
        return Response(services.step_document(step))


class StepSerializer(RecordSerializer):
    cost = AmountSerializer(source="plan.cost")
    unserved_count = serializers.IntegerField(
        source="plan.scenario.unserved_count", help_text="The demands that are not carried."
    )

    class Meta:
        model = ControlStep
        fields = [
            *(*RECORD_FIELDS, "number", "label", "hours", "plan", "cost", "replaced", "seconds"),
            *("set_up", "moved", "torn_down", "cuts", "failed_nodes", "unserved_count"),
        ]


class StepDetailSerializer(StepSerializer):
    class Meta(StepSerializer.Meta):
        fields = [*StepSerializer.Meta.fields, "changes", "unserved", "warnings"]


class StepFilter(RecordFilter):
    loop = IdFilter(method="in_loop")

    def in_loop(self, rows: QuerySet[ControlStep], _: str, pk: int) -> QuerySet[ControlStep]:
        return rows.filter(loops__in=visible(ControlLoop, self.request.user).filter(pk=pk))


class StepViewSet(TableViewSet):
    """The steps of control loops."""

    serializer_class = StepSerializer
    detail_serializer = StepDetailSerializer
    filterset_class = StepFilter
    related = ("plan__scenario",)
    bulky = ("changes", "unserved", "plan__allocation", "plan__scenario__outage")
