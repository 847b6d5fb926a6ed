"""Networks, their traffic, verified plans, and control loops."""

from networks.models.control import ControlLoop, ControlStep
from networks.models.plan import Plan
from networks.models.scenario import Scenario, Topology, TrafficMatrix

__all__ = ["ControlLoop", "ControlStep", "Plan", "Scenario", "Topology", "TrafficMatrix"]
