"""The exact check of a plan against its scenario."""

from dataclasses import replace

import pytest

from networks.core.plan import Circuit, Plan, Route
from networks.core.verification import faults
from tests.support import line

SCENARIO = line(("A", "C", 60), ("B", "C", 40), km=400, transceivers=2, max_circuits=1)
AB = ("A", "B")
BC = ("B", "C")
A_TO_C = Route("A", "C", (AB, BC))
B_TO_C = Route("B", "C", (BC,))
GOOD = Plan(circuits=(Circuit(AB, 1), Circuit(BC, 1)), routes=(A_TO_C, B_TO_C))


def test_a_full_circuit_is_no_fault():
    assert faults(SCENARIO, GOOD) == []


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"circuits": (Circuit(AB, 1),)}, "B → C carries more than its 0 circuits"),
        ({"circuits": (Circuit(AB, 1), Circuit(BC, 2))}, "B → C runs 2 circuits, more than 1"),
        ({"circuits": (*GOOD.circuits, Circuit(BC, 1))}, "B needs 3 transceivers and has 2"),
        ({"circuits": (*GOOD.circuits, Circuit(("A", "D"), 1))}, "A → D leaves the fibres"),
        ({"circuits": (*GOOD.circuits, Circuit(tuple("ABCD"), 1))}, "beyond the reach"),
        ({"circuits": (*GOOD.circuits, Circuit(("C", "D"), -1))}, "has the count -1"),
        ({"routes": (A_TO_C,)}, "demand B → C has no route"),
        ({"routes": (A_TO_C, B_TO_C, B_TO_C)}, "route B → C is one too many"),
        ({"routes": (Route("A", "C", (BC,)), B_TO_C)}, "A → C does not join its ends"),
        ({"routes": (Route("A", "C", (("A",),)), B_TO_C)}, "fewer than two nodes"),
    ],
)
def test_each_kind_of_fault_is_found(change, fault):
    assert any(fault in found for found in faults(SCENARIO, replace(GOOD, **change)))


def test_the_smallest_overload_is_a_fault():
    heavier = line(("A", "C", 60), ("B", "C", 40.00000000000001), km=400)
    assert faults(heavier, GOOD) == ["B → C carries more than its 1 circuits can"]
