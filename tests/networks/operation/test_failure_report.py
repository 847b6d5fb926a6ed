"""What single cuts do to a plan, restoration with equipment, and the bill of materials."""

import math
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from networks.core.basics.outage import Failures
from networks.core.candidates.paths import fibres_of
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.formats.writers.plan_file import plan_document
from networks.core.generated.grid import grid
from networks.core.operation.bill import bill_of
from networks.core.operation.control import Policy, step
from networks.core.operation.recovery import recover, single_cuts
from networks.core.operation.transceivers import Stock, circuits_between
from networks.core.plan import Circuit, Plan, Route
from networks.core.solve import solve
from networks.core.verification import OtherTraffic, faults
from tests.networks.equipment import MODES, equipped_scenario, square
from tests.support import line, outside_faults, shared

CUT = Failures((("A", "B"),))


def hop_by_hop(*hops):
    """A plan with one circuit, and one demand, on each of these links."""
    return Plan(
        tuple(Circuit(tuple(hop), 1) for hop in hops),
        tuple(Route(*hop, (tuple(hop),)) for hop in hops),
    )


def test_with_protect_no_single_cut_interrupts_anything(qnet, write):
    flags = ("topohub:sndlib/polska", "--mirror", "--mean", 30, "--protect")
    plan = write(qnet("solve", *flags, "--time-limit", 0.2, "--json").json)
    report = qnet("failures", *flags, "--from", plan, "--json").json
    assert len(report["cuts"]) == 18
    assert report["worst_gbps"]["interrupted"] == 0
    assert report["worst_gbps"]["kept_up"] > 0
    assert (
        "None of the 18 single fibre cuts interrupts"
        in qnet("failures", *flags, "--from", plan).out
    )


def test_a_cut_circuit_is_lit_again_the_other_way_round():
    after = recover(square(("A", "B", 80)), hop_by_hop("AB"), CUT)
    assert after.interrupted.gbps == after.restored.gbps == 80
    assert after.plan.circuits == (Circuit(("A", "D", "C", "B"), 1),)


def test_traffic_is_lost_where_the_detour_is_beyond_the_reach_and_no_transceiver_is_spare():
    after = recover(square(("A", "B", 80), km=400), hop_by_hop("AB"), CUT)
    assert after.lost.gbps == 80
    assert after.scenario.outage.unserved[0].ends == ("A", "B")


def test_spare_transceivers_regenerate_a_long_detour():
    scenario = square(("A", "B", 80), km=400)
    nodes = tuple(
        node._replace(transceivers=2 if node.name == "C" else None) for node in scenario.nodes
    )
    after = recover(replace(scenario, nodes=nodes), hop_by_hop("AB"), CUT)
    assert after.plan.routes == (Route("A", "B", (("A", "D", "C"), ("C", "B"))),)


@pytest.mark.parametrize(("others", "lost"), [(20, 0), (21, 80)])
def test_spare_room_on_other_circuits_carries_what_fits(others, lost):
    scenario = square(
        ("A", "B", 80), ("A", "D", others), ("C", "B", others), ("D", "C", others), km=900
    )
    assert recover(scenario, hop_by_hop("AB", "AD", "CB", "DC"), CUT).lost.gbps == lost


def test_a_freed_transceiver_keeps_its_mode():
    scenario = square(("A", "B", 400), km=300, modes=MODES)
    assert recover(scenario, solve(scenario).plan, CUT).lost.gbps == 400


@pytest.mark.parametrize("seed", range(24))
def test_every_recovery_adds_up_and_needs_no_new_transceiver(seed):
    scenario = replace(equipped_scenario(seed, demands=7), max_circuits=None)
    scenario = replace(
        scenario, nodes=tuple(node._replace(transceivers=None) for node in scenario.nodes)
    )
    plan = solve(scenario, solver="search", time_limit=0.02).plan
    cuts = [Failures((link.ends,)) for link in scenario.links]
    for failures in [*cuts, Failures(nodes=("B",))]:
        after = recover(scenario, plan, failures)
        working = {frozenset(link.ends) for link in after.scenario.links}
        hit = {route.ends for route in plan.routes if not fibres_of(route.circuits) <= working}
        assert {demand.ends for demand in after.interrupted.demands + after.kept_up.demands} == hit
        assert sorted(after.restored.demands + after.lost.demands) == sorted(
            after.interrupted.demands
        )
        assert after.plan.transceivers_used() <= plan.transceivers_used()
        assert after.plan.cost <= plan.cost
        assert (
            outside_faults(after.scenario, plan_document(after.plan) | {"cost": after.plan.cost})
            == []
        )


@pytest.mark.parametrize("seed", range(24))
def test_the_report_says_of_each_cut_what_its_whole_verified_plan_does(seed):
    scenario = replace(equipped_scenario(seed, demands=7), max_circuits=None)
    nodes = tuple(node._replace(transceivers=60) for node in scenario.nodes)
    scenario = replace(scenario, nodes=nodes)
    plan = solve(scenario, solver="search", time_limit=0.02).plan
    for impact in single_cuts(scenario, plan):
        after = recover(scenario, plan, impact.failures)
        assert vars(impact).items() <= vars(after).items()


def test_a_part_of_a_plan_is_verified_with_the_other_traffic_on_its_circuits():
    scenario = square(("A", "B", 80))
    a_fifth = OtherTraffic(Counter({("A", "B"): 200}), rate=1000)
    more = OtherTraffic(Counter({("A", "B"): 201}), rate=1000)
    elsewhere = OtherTraffic(Counter({("B", "C"): 1}), rate=1000)
    assert faults(scenario, hop_by_hop("AB"), a_fifth) == []
    assert faults(scenario, hop_by_hop("AB"), more) == [
        "A → B carries more than its 1 circuits can"
    ]
    assert faults(scenario, hop_by_hop("AB"), elsewhere)


def test_two_modes_together_restore_what_neither_can_alone(qnet):
    report = qnet("failures", shared("failing-files/more/two-modes.json"), "--json").json
    [cut] = (cut for cut in report["cuts"] if cut["fibre"] == ["A", "B"])
    assert cut["restored"] == {"gbps": 300, "demands": [["B", "A"]]}
    assert cut["lost"] == {"gbps": 700, "demands": [["A", "B"]]}


stocks = st.builds(
    Stock, st.dictionaries(st.integers(0, 3), st.integers(1, 2)).map(Counter), st.integers(0, 2)
)


@settings(max_examples=300)
@given(stocks, stocks, st.integers(1, 16), st.sampled_from([1, 2, 3, math.inf]))
def test_circuits_are_found_whenever_any_mix_of_modes_carries_the_traffic(
    start, end, traffic, most
):
    rates = {0: 1, 1: 3, 2: 4}  # Mode 3 does not reach.

    def works(mix):
        carried = sum(rates[mode] * number for mode, number in mix.items())
        spares_suffice = all(
            sum(max(mix[mode] - stock.freed[mode], 0) for mode in mix) <= stock.spares
            for stock in (start, end)
        )
        return carried >= traffic and mix.total() <= most and spares_suffice

    every_mix = (Counter(dict(enumerate(numbers))) for numbers in product(range(5), repeat=3))
    found = circuits_between(start, end, rates, traffic, most)
    assert works(found) if found else not any(map(works, every_mix))


def test_a_long_report_shows_its_progress(qnet, monkeypatch):
    monkeypatch.setattr("qnet.cli.output._PATIENCE_SECONDS", 0)
    assert "2 of 3 cuts" in qnet("failures", "grid:3", "--json").err


def test_a_plan_of_other_options_is_refused(qnet, write):
    plan = write(qnet("solve", "grid:4", "--json").json, "plan.json")
    run = qnet("failures", "grid:4", "--protect", "--from", plan)
    assert run.status == 2
    assert "plan.json: does not fit grid:4: the protected demand" in run.err


def test_a_demand_that_can_no_longer_be_protected_is_still_carried(qnet, write):
    scenario = square(("A", "C", 50), modes=MODES, duplex=True, protected=(("A", "C"),))
    run = qnet("solve", write(scenario_document(scenario)), "--fail", "A", "B", "--json")
    assert run.json["unserved"] == []
    assert run.json["unprotected"] == [["A", "C"]]
    assert "1 demand left without a backup: A → C" in run.err


def test_a_step_gives_up_backups_before_it_drops_traffic():
    scenario = square(("A", "C", 100), protected=(("A", "C"),))
    scenario = replace(
        scenario, nodes=tuple(node._replace(transceivers=1) for node in scenario.nodes)
    )
    taken = step(scenario, None, Failures(), Policy())
    assert taken.unserved == []
    assert taken.scenario.outage.unprotected == (("A", "C"),)


def test_the_changes_name_modes_and_backups():
    before = square(("A", "C", 90), modes=MODES, duplex=True, protected=(("A", "C"),))
    after = before.with_demands([("A", "C", 190), ("B", "D", 5)])
    changes = step(after, solve(before).plan, Failures(), Policy()).changes
    assert {circuit["mode"] for circuit in changes["tear_down"]} == {"100G"}
    assert "200G" in {circuit["mode"] for circuit in changes["set_up"]}
    assert "to_backup" in changes["move"][-1]


def test_the_bill_lists_transceivers_by_node_and_mode_beside_those_without_bypass(qnet, write):
    run = qnet("bill", write(scenario_document(line(("A", "D", 450), modes=MODES))), "--json")
    assert run.json["cost"] == 3.5
    assert run.json["cost_without_bypass"] == 10.5
    assert run.json["items"][1] == {
        "node": "A",
        "mode": "400G",
        "transceivers": 1,
        "cost": 1.25,
        "transceivers_without_bypass": 1,
        "cost_without_bypass": 1.25,
    }
    assert {item["node"] for item in run.json["items"] if item["transceivers"]} == {"A", "D"}


def test_the_plan_without_bypass_has_only_circuits_of_one_link_and_the_items_add_up():
    scenario = replace(
        grid(6), modes=MODES, duplex=True, max_circuits=None, protected=(("N1", "N6"),)
    )
    bill = bill_of(scenario, solve(scenario, time_limit=0.1).plan)
    assert {len(circuit.path) for circuit in bill.without_bypass.circuits} == {2}
    assert sum(item.cost for item in bill.items) == bill.plan.cost
    assert sum(item.cost_without_bypass for item in bill.items) == bill.without_bypass.cost


def test_no_backup_stays_while_traffic_is_dropped():
    scenario = square(("A", "B", 100), ("A", "C", 90), ("A", "D", 80), protected=(("A", "B"),))
    nodes = tuple(node._replace(transceivers=2) for node in scenario.nodes)
    taken = step(replace(scenario, nodes=nodes), None, Failures(), Policy())
    assert [demand.ends for demand in taken.unserved] == [("A", "D")]


def test_a_demand_of_nothing_is_never_lost():
    scenario = square(("A", "B", 0), ("C", "D", 5))
    assert recover(scenario, solve(scenario).plan, CUT).lost.demands == ()


def test_a_plan_made_after_a_cut_is_judged_without_that_fibre(qnet, write):
    flags = (write(scenario_document(square(("A", "B", 80)))), "--protect")
    plan = write(qnet("solve", *flags, "--fail", "A", "B", "--json").json, "plan.json")
    report = qnet("failures", *flags, "--from", plan, "--json").json
    assert [cut["lost"]["gbps"] for cut in report["cuts"]] == [80, 80, 80]
