"""Networks and plans in the admin."""

from django.contrib import admin

from experimentdb.admin.records import RecordAdmin
from networks.models import ControlLoop, ControlStep, Plan, Scenario, Topology, TrafficMatrix


@admin.register(Topology)
class TopologyAdmin(RecordAdmin):
    editable = ("name", "source_licence", "source_citation", *RecordAdmin.editable)
    list_display = ["name", "node_count", "link_count", "total_km"]
    search_fields = ["name"]


@admin.register(TrafficMatrix)
class TrafficMatrixAdmin(RecordAdmin):
    list_display = ["demand_count", "total_gbps"]
    search_fields = ["scenarios__name"]


@admin.register(Scenario)
class ScenarioAdmin(RecordAdmin):
    list_display = ["name", "circuit_gbps", "reach_km", "max_circuits"]
    search_fields = ["name"]


@admin.register(Plan)
class PlanAdmin(RecordAdmin):
    list_display = ["scenario", "solver", "verdict", "cost", "lower_bound"]
    list_filter = ["status", "solver"]
    list_select_related = ["scenario"]
    search_fields = ["scenario__name", "solver"]


@admin.register(ControlLoop)
class ControlLoopAdmin(RecordAdmin):
    list_display = ["name", "solver", "candidates", "move_cost"]
    list_filter = ["solver"]
    search_fields = ["name"]


@admin.register(ControlStep)
class ControlStepAdmin(RecordAdmin):
    list_display = ["number", "label", "set_up", "moved", "torn_down", "seconds"]
    list_filter = ["replaced"]
    search_fields = ["label", "loops__name"]
