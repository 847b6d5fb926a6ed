"""Networks, their traffic, verified plans, and control loops."""

from networks.models.control import ControlLoop, ControlStep
from networks.models.scenario import Plan, Scenario, Topology, TrafficMatrix

__all__ = ["ControlLoop", "ControlStep", "Plan", "Scenario", "Topology", "TrafficMatrix"]
