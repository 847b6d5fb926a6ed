"""QUBOs and embeddings in the admin."""

from django.contrib import admin

from experimentdb.admin.records import RecordAdmin
from qubo.models import Embedding, Hardware, Qubo, QuboClass, ScalingPoint, ScalingStudy, Structure


@admin.register(Structure)
class StructureAdmin(RecordAdmin):
    list_display = ["size", "couplings"]


@admin.register(QuboClass)
class QuboClassAdmin(RecordAdmin):
    list_display = ["structure", "penalty"]
    list_filter = ["penalty"]
    list_select_related = ["structure"]


@admin.register(Qubo)
class QuboAdmin(RecordAdmin):
    list_display = ["scenario", "encoding", "accuracy", "qubo_class"]
    list_filter = ["encoding", "accuracy"]
    list_select_related = ["scenario", "qubo_class"]
    search_fields = ["scenario__name"]


@admin.register(Hardware)
class HardwareAdmin(RecordAdmin):
    list_display = ["name", "family", "qubits", "couplers"]
    list_filter = ["family"]
    search_fields = ["name"]


@admin.register(Embedding)
class EmbeddingAdmin(RecordAdmin):
    list_display = ["structure", "hardware", "number", "physical_qubits", "longest_chain", "reason"]
    list_filter = ["hardware__name"]
    list_select_related = ["structure", "hardware"]
    search_fields = ["hardware__name", "reason"]


@admin.register(ScalingStudy)
class ScalingStudyAdmin(RecordAdmin):
    list_display = ["seed", "timeout"]


@admin.register(ScalingPoint)
class ScalingPointAdmin(RecordAdmin):
    list_display = ["nodes", "accuracy", "encoding", "family", "logical_qubits", "couplings"]
    list_filter = ["encoding", "family", "accuracy", "nodes"]
