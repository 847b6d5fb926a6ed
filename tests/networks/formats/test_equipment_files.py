"""Reading and writing duplex circuits, modes and protection."""

import pytest

import qnet as library
from experimentdb.core.errors import InputError
from networks.core.basics.modes import Mode
from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.formats.writers.plan_file import read_plan
from networks.core.reading import read_scenario
from tests.networks.equipment import MODES, square
from tests.support import outside_faults

TABLE = (
    "name,gbps,reach_km,cost,ghz\n100G,100,3000,1,50\n200G,200,1500,1.5,75\n400G,400,600,2.5,75\n"
)
EQUIPPED = square(
    ("A", "C", 450), ("B", "A", 30), duplex=True, modes=MODES, protected=(("A", "C"),)
)


def test_a_scenario_file_reads_back_the_same(write):
    again = read_scenario(write(scenario_document(EQUIPPED)))
    assert again == EQUIPPED
    assert again.warnings == ()


def test_each_feature_changes_the_hash_and_their_absence_does_not(write):
    plain = square(("A", "C", 10))
    document = scenario_document(plain)
    document["graph"]["duplex"] = False
    document["graph"]["demands"][0]["protected"] = False
    assert read_scenario(write(document)).fingerprint == plain.fingerprint
    features = ({}, {"duplex": True}, {"modes": MODES}, {"protected": (("A", "C"),)})
    assert len({square(("A", "C", 10), **one).fingerprint for one in features}) == 4


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        "Our transceivers\nMode;Line rate;Reach (m);Price (kEUR);Slots\n"
        "400G;400G;600000;2,5;6\n100G;100 Gbit/s;3000 km;1;4\n200G;0,2T;1500000;1,5;6\n",
        "Transceiver price list,Rate card\n"
        "Transponder,Mode,Client rate,Line rate,Span length,Reach,"
        "Cost per Gbit/s,Cost per transceiver,Slots (12.5 GHz)\n"
        ",,Gbit/s,Gbit/s,km,km,,EUR,\n"
        "T,100G,10,100,80,3000,9,$0.5,4\nT,200G,10,200,80,1500,9,0.75 €,6\nT,400G,10,400,80,600,9,1.25,6\n"
        ",Total,30,700,240,5100,27,2.5,16\n",
        [mode._asdict() for mode in MODES],
        {"modes": [mode._asdict() for mode in MODES]},
        scenario_document(EQUIPPED),
    ],
)
def test_modes_come_from_a_table_or_from_json(write, content):
    assert library.read("grid:3", modes=write(content)).modes == MODES


def test_what_a_table_of_modes_lacks_or_has_besides_is_said(write):
    scenario = read_scenario(
        "grid:3", modes=write("name,gbps,reach,cost,vendor\nx,100,900,2,Acme\n")
    )
    assert scenario.modes == (Mode("x", 100, 900, 2, 50),)
    assert "a mode that states no width takes 50 GHz" in scenario.warnings
    assert "ignored columns of the modes: 'vendor'" in scenario.warnings


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "modes.csv: there are no modes"),
        ("a,100,900,1\na,200,900,2", "modes.csv: two modes have the name 'a'"),
        ("a,0,900,1", "line 2: the rate of the mode 'a' must be above 0, not 0"),
        ("a,100,900,1\nb,200,900,-2", "line 3: the cost of the mode 'b' must be above 0, not -2"),
        ("a,100,,1", "line 2: the reach of the mode 'a' is missing"),
        ("a,100,900,1,5", "line 2: has more cells than the header"),
        ("a,fast,900,1", "the rate of the mode 'a' is not a number: 'fast'"),
        ("a,100,900,1\nb,100.0001,900,1", "the rates of 'a', 'b' are not all multiples"),
        ("a,100,900,0.333333333333\nb,200,900,1", "the costs of 'a' span more than 8 digits"),
    ],
)
def test_bad_modes_are_named(qnet, write, rows, message):
    run = qnet(
        "solve", "grid:3", "--modes", write(f"name,gbps,reach_km,cost\n{rows}\n", "modes.csv")
    )
    assert run.status == 2
    assert message in run.err


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("modes", [], "graph.modes: there are no modes"),
        ("modes", [MODES[0]._asdict()] * 2, "two modes have the name '100G'"),
        ("modes", [MODES[0]._asdict() | {"cost": 0}], r"modes\[0\]: the cost of the mode '100G'"),
        ("modes", [{"name": "x", "gbs": 1}], "unknown key 'gbs'; did you mean 'gbps'"),
        ("duplex", "yes", "`duplex` must be true or false"),
    ],
)
def test_bad_equipment_in_a_scenario_file_is_named(write, key, value, message):
    document = scenario_document(EQUIPPED)
    document["graph"][key] = value
    with pytest.raises(InputError, match=message):
        read_scenario(write(document))


def test_a_reach_beside_modes_is_refused(write):
    with pytest.raises(InputError, match="has modes, so --reach does not apply"):
        read_scenario(write(scenario_document(EQUIPPED)), reach=500)
    with pytest.raises(InputError, match="give --modes or --circuit-gbps, not both"):
        read_scenario("grid:3", modes=write(TABLE), circuit_gbps=10)


def test_a_column_protects_chosen_demands_and_their_mirror_images(write):
    demands = write("from,to,Gbit/s,protection\nN1,N2,10,1+1\nN1,N3,10,\nN2,N3,10,no\n")
    assert read_scenario("grid:3", demands=demands).protected == (("N1", "N2"),)
    assert read_scenario("grid:3", demands=demands, mirror=True).protected == (
        ("N1", "N2"),
        ("N2", "N1"),
    )


def test_a_kind_of_protection_that_qnet_lacks_is_not_guessed(write):
    with pytest.raises(InputError, match="line 3: 'shared' in the column 'protection'"):
        read_scenario(
            "grid:3", demands=write("from,to,Gbit/s,protection\nN1,N2,10,yes\nN1,N3,10,shared\n")
        )


def test_the_flags_give_a_plan_that_passes_the_outside_check_and_reads_back(qnet, write):
    flags = ("grid:4", "--duplex", "--protect", "--modes", write(TABLE, "modes.csv"))
    plan = qnet("solve", *flags, "--json").json
    assert all("backup" in route for route in plan["routes"])
    assert outside_faults(qnet("export", *flags).json, plan) == []
    assert read_plan(write(plan, "plan.json"), MODES).cost == plan["cost"]
    again = qnet("solve", *flags, "--from", write(plan, "plan.json"), "--json").json
    assert again["changes"]["move"] == again["changes"]["set_up"] == []


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("name,gbps,reach,cost,Width (nm)", "the unit 'nm' of the width is unknown"),
        ("name,gbps,reach,Cost 2025,Cost 2026", "'Cost 2025' and 'Cost 2026' both give the cost"),
    ],
)
def test_a_doubtful_header_of_modes_is_refused(write, header, message):
    with pytest.raises(InputError, match=message):
        read_scenario("grid:3", modes=write(f"{header}\nx,100,900,2,4\n"))


@pytest.mark.parametrize(("column", "protected"), [("", (("A", "C"),)), (",protected", ())])
def test_new_demands_keep_the_networks_protection_unless_they_speak_of_it(write, column, protected):
    demands = write(f"from,to,Gbit/s{column}\nA,C,10\nA,B,10\n", "demands.csv")
    assert read_scenario(write(scenario_document(EQUIPPED)), demands=demands).protected == protected
