"""Studies, submissions and samples in the admin."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse

from annealing.core.settings.parameters import word_for
from annealing.models import Decomposition, QpuProblem, Round, Sample, Study, Submission
from annealing.services.submissions import set_exclusion
from experimentdb.admin.records import RecordAdmin, TableAdmin
from experimentdb.core.ids import number_in


class ExclusionForm(forms.Form):
    reason = forms.CharField(
        max_length=2000,
        help_text="The chosen submissions will be left out of the statistics, and stay stored.",
    )


@admin.register(Study)
class StudyAdmin(RecordAdmin):
    editable = ("description", "next_description", "authors", *RecordAdmin.editable)
    list_display = ["name", "owner"]
    list_select_related = ["owner"]
    search_fields = ["name", "description"]

    def save_model(
        self, request: HttpRequest, obj: Study, form: forms.BaseForm, change: bool
    ) -> None:
        """A curator's description applies at once, even to a public study."""
        Study.objects.filter(pk=obj.pk).update(description=obj.description)
        super().save_model(request, obj, form, change)


@admin.register(Submission)
class SubmissionAdmin(RecordAdmin):
    editable = ("excluded", *RecordAdmin.editable)
    list_display = [
        "network",
        "sampler_label",
        "penalty",
        "schedule",
        "reads",
        "sampled_feasible_reads",
        "best_raw_cost",
        "excluded",
    ]
    list_select_related = ["qubo__scenario", "qubo__qubo_class"]
    list_filter = [
        "sampler",
        "quantum",
        "presolved",
        "studies",
        "schedule",
        "qubo__encoding",
        "qubo__qubo_class__penalty",
        ("excluded", admin.EmptyFieldListFilter),
    ]
    search_fields = ["qubo__scenario__name", "excluded"]
    actions = [*RecordAdmin.actions, "exclude_rows", "include_rows"]

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> list[Any]:
        return ["network", "penalty", *super().get_readonly_fields(request, obj)]

    @admin.display(ordering="qubo__scenario__name")
    def network(self, row: Submission) -> str:
        return row.qubo.scenario.name

    @admin.display(ordering="qubo__qubo_class__penalty")
    def penalty(self, row: Submission) -> str:
        return word_for("penalty", row.qubo.qubo_class.penalty)

    @admin.display(description="Feasible reads", ordering="feasible_reads")
    def sampled_feasible_reads(self, row: Submission) -> int | None:
        return None if row.presolved else row.feasible_reads

    @admin.action(description="Exclude from the statistics, with a reason")
    def exclude_rows(self, request: HttpRequest, rows: QuerySet[Submission]) -> HttpResponse | None:
        return self.ask(
            request,
            rows,
            ExclusionForm,
            "Exclude",
            lambda reason: set_exclusion(request.user, rows, reason),
        )

    @admin.action(description="Include in the statistics again")
    def include_rows(self, request: HttpRequest, rows: QuerySet[Submission]) -> None:
        set_exclusion(request.user, rows, "")


@admin.register(Sample)
class SampleAdmin(TableAdmin):
    list_display = [
        "id",
        "submission",
        "feasible",
        "cost",
        "energy",
        "occurrences",
        "chain_break_fraction",
    ]
    list_filter = ["feasible", "submission__sampler"]
    list_select_related = ["submission"]
    search_fields = ["id"]
    search_help_text = "The id of a sample or of a submission."
    searched_ids = ("pk", "submission")
    ordering = ["-submission", "-pk"]
    sortable_by = ()

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Sample], search_term: str
    ) -> tuple[QuerySet[Sample], bool]:
        """Search for ids only, since a search for text would scan millions of rows."""
        term = search_term.strip()
        if term:
            number = number_in(term)
            if number is None:
                return queryset.none(), False
            # Without the submissions named, PostgreSQL walks the whole table in the list's order.
            of_sample = Sample.objects.filter(pk=number).values_list("submission", flat=True)
            queryset = queryset.filter(submission__in=[number, *of_sample])
        return super().get_search_results(request, queryset, term)


@admin.register(QpuProblem)
class QpuProblemAdmin(RecordAdmin):
    list_display = ["label", "solver", "problem_id", "reads", "access_us", "error"]
    list_filter = ["solver"]
    search_fields = ["label", "problem_id", "error"]


@admin.register(Decomposition)
class DecompositionAdmin(RecordAdmin):
    list_display = ["scenario", "sampler_label", "rounds_run", "start_cost", "control_cost"]
    list_filter = ["sampler"]
    list_select_related = ["scenario"]
    search_fields = ["scenario__name"]


@admin.register(Round)
class RoundAdmin(TableAdmin):
    list_display = ["id", "decomposition", "number", "taken", "cost", "control_cost"]
    list_filter = ["decomposition__sampler"]
    list_select_related = ["decomposition"]
    search_fields = ["decomposition__scenario__name"]
    searched_ids = ("pk", "decomposition")
