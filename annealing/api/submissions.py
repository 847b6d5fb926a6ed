"""/api/v1/submissions/."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from annealing.api.fields import SamplerField
from annealing.core.settings.parameters import PARAMETERS
from annealing.exports import sample_set
from annealing.filters import SubmissionFilter
from annealing.models import Submission
from annealing.statistics import HISTOGRAMS, left_out, statistics, uncounted_summaries
from experimentdb.api.base import RECORD_FIELDS, RecordSerializer, TableViewSet


class SubmissionSerializer(RecordSerializer):
    sampler = SamplerField()
    sampler_label = serializers.CharField()
    imported = serializers.BooleanField(help_text="Whether its samples were imported from a file.")
    scenario = serializers.IntegerField(source="qubo.scenario_id")
    encoding = serializers.CharField(source="qubo.encoding")
    accuracy = serializers.IntegerField(source="qubo.accuracy")
    penalty = serializers.FloatField(
        source="qubo.qubo_class.penalty", allow_null=True, help_text="Null for auto."
    )

    class Meta:
        model = Submission
        fields = [
            *RECORD_FIELDS,
            "content_hash",
            "excluded",
            "sampler",
            "sampler_label",
            "imported",
            "quantum",
            "presolved",
            "scenario",
            "qubo",
            "encoding",
            "accuracy",
            "penalty",
            "embedding",
            "schedule",
            "duration_us",
            "seed",
            "chain_rule",
            "chain_strength",
            "chain_breaks",
            "spin_reversals",
            "noise",
            "emulator_model",
            "reduce_intersample_correlation",
            "readout_thermalization",
            "seconds",
            "reference",
            "plan",
            "model_cost",
            "requested_reads",
            "copies",
            "reads",
            "distinct_samples",
            "feasible_reads",
            "optimal_reads",
            "best_raw_cost",
            "lowest_energy",
            "chain_break_fraction",
            "repaired_plan",
            "best_repaired_cost",
            "best_random_repaired_cost",
        ]


class SubmissionDetailSerializer(SubmissionSerializer):
    qpu_problems = serializers.SerializerMethodField()

    class Meta(SubmissionSerializer.Meta):
        fields = [
            *SubmissionSerializer.Meta.fields,
            *HISTOGRAMS,
            "breaks_by_chain",
            "initial_state",
            "libraries",
            "qpu_problems",
        ]

    def get_qpu_problems(self, row: Submission) -> list[dict[str, Any]]:
        return row.answered_problems()


class SubmissionViewSet(TableViewSet):
    """One QUBO sampled with one set of parameters. `quantum` is false for the emulator."""

    serializer_class = SubmissionSerializer
    detail_serializer = SubmissionDetailSerializer
    filterset_class = SubmissionFilter
    orderings = ("id", "created", "feasible_reads", "best_raw_cost", "lowest_energy", "duration_us")
    related = ("qubo__qubo_class",)
    bulky = (
        *HISTOGRAMS,
        "energy_gaps",
        "breaks_by_chain",
        "libraries",
        "qubo__matrix",
        "qubo__decoder",
        "qubo__random_energies",
    )

    @extend_schema(responses=dict)
    @action(["GET"], detail=True)
    def sampleset(self, request: Request, pk: str) -> Response:
        """Its samples, in the form that `dimod.SampleSet.from_serializable` reads."""
        return Response(sample_set(self.get_object()).to_serializable())

    @extend_schema(
        filters=True,
        responses=dict,
        parameters=[
            OpenApiParameter(
                "by", str, description=f"Any of {', '.join(PARAMETERS)}, with commas between."
            )
        ],
    )
    @action(["GET"], detail=False)
    def statistics(self, request: Request) -> Response:
        """Rates, histograms and times, grouped by sampler and by the parameters in `by`."""
        lists = request.query_params.getlist("by")
        by = [name for names in lists for name in names.split(",") if name]
        submissions = self.filter_queryset(self.get_queryset())
        groups = statistics(submissions, by)
        counted = [row for group in groups for row in group.rows]
        uncounted = left_out(counted, uncounted_summaries(submissions))
        return Response(
            {
                "results": [group.document() for group in groups],
                "left_out": [one.document() for one in uncounted],
            }
        )
