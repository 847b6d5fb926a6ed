"""Columns and attributes: each is used or named, and a stated unit is never lost."""

import pytest

from experimentdb.core.errors import InputError
from networks.core.reading import read_scenario
from tests.networks.formats.test_tables import ABC, workbook

MILE = 1.609344


def gml(*edges, nodes=("", "", "")):
    listed = "".join(f'node [ id {k} label "{"ABC"[k]}" {more} ] ' for k, more in enumerate(nodes))
    joined = "".join(f"edge [ source {k} target {k + 1} {more} ] " for k, more in enumerate(edges))
    return f"graph [ {listed}{joined}]"


def said(scenario):
    return " ".join(scenario.warnings)


@pytest.mark.parametrize(
    ("header", "km"),
    [
        ("Source node,Destination node,Computed fibre length (km)", 500),
        ("Near end,Far end,Route distance [mi]", 500 * MILE),
        ("srcNode,dstNode,linkLengthKm", 500),
        ("A site,Z site,Length in metres", 0.5),
        ("from,to,dist_m", 0.5),
        ("from,to,Länge (m)", 0.5),
        ("from,to,distancemiles", 500 * MILE),
        ("from,to,length (one way)", 500),
        ("Départ,Arrivée,Longueur (m)", 0.5),
        ("Od,Do,Odległość w miles", 500 * MILE),
        ("# Von,Nach,Strecke_m", 0.5),
        ("from,to,length\n,,[m]", 0.5),
        ("All lengths in miles\nfrom,to,length", 500 * MILE),
        ("# unit: metres", 0.5),
        ("Lengths in m\nfrom,to,length", 0.5),
        ("Von,Nach,Länge in Metern", 0.5),
        ("Von,Nach,Länge\n,,m", 0.5),
        ('from,to,"Length (m, approx)"', 0.5),
        ("from,to,dist_m_2020", 0.5),
        ("from,to,Hop length (km)", 500),
        ("from,to,Länge/m", 0.5),
        ("Node (from),Node (to),m", 0.5),
        ("Origin PoP,End point,Length m (fibre)", 0.5),
        ("from,to,Mileage", 500 * MILE),
        ("# distances in km (converted from miles)", 500),
        ("Fibre plan for Miles City\nfrom,to,length", 500),
        ("Our 900 miles of fibre\nfrom,to,length", 500),
    ],
)
def test_a_length_is_found_by_its_words_and_keeps_its_unit(write, header, km):
    [link] = read_scenario(write(f"{header}\nP,Q,500\n")).links
    assert link.km == pytest.approx(km)


@pytest.mark.parametrize(
    ("content", "gbps"),
    [
        ("from,to,Peak offered traffic Mbit/s\nA,C,500", 0.5),
        ("demand id,from,to,busyHourLoadGbps\n7,A,C,500", 500),
        ("from,to,capacity (Tbps)\nA,C,0.5", 500),
        ("Von,Nach,Verkehr in kbit/s\nA,C,500", 0.0005),
        ("from,to,rate,Rate unit\nA,C,500,Mbps\nA,C,2,G", 2.5),
        ("from,to,gbps,Number of services,Service number\nA,C,10,3,77", 30),
        ("from,to,gbps,qty,hop count\nA,C,0.1,3,2", 0.3),
        ("from,to,Traffic (megabits per second)\nA,C,500", 0.5),
        ("from,to,Traffic_2025_Mbps,Business unit\nA,C,500,Sales", 0.5),
        ("Von,Nach,Wert,Einheit\nA,C,500,Mbps", 0.5),
        ("from,to,rate,# of circuits,direction\nA,C,100GE,4,East", 400),
        ("from,to,Demand (Gbps),Wavelengths\nA,C,400,4", 400),
        ("from,to,Total traffic (Gbps),count\nA,C,400,4", 400),
        ("from,to,Line rate (Gbps),Wavelengths\nA,C,100,4", 400),
        ("Mbit/s,A,C\nA,0,500\nC,0,0", 0.5),
        ("Traffic (Mbps)\n,A,C\nA,0,500\nC,0,0", 0.5),
        (",A,C\nA,0,500M\nC,0,0", 0.5),
    ],
)
def test_a_demand_is_found_by_its_words_with_its_unit_and_quantity(write, content, gbps):
    assert read_scenario(write(ABC), demands=write(content, "d")).demands == (("A", "C", gbps),)


@pytest.mark.parametrize(
    ("title", "both", "one"),
    [
        ("Bidirectional?", "TRUE", "false"),
        ("duplex", "1", ""),
        ("Direction", "both", "uni"),
        ("one way", "", "x"),
        ("bidirectional", "✓", "0.0"),
    ],
)
def test_a_column_says_which_demands_go_both_ways(write, title, both, one):
    demands = write(f"from,to,gbps,{title}\nA,C,5,{both}\nA,B,1,{one}\n", "d")
    assert read_scenario(write(ABC), demands=demands).demands == (
        ("A", "B", 1),
        ("A", "C", 5),
        ("C", "A", 5),
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,traffic (MB/s)\nA,C,5", "the unit 'MB/s' is unknown; give --unit"),
        ("Von,Nach,Verkehr (Erlang)\nA,C,5", "the unit 'Erlang' is unknown"),
        ("from,to,traffic (100 Mbit/s)\nA,C,5", "the unit '100 Mbit/s' is unknown"),
        ("from,to,rate,unit\nA,C,5,STM-1", "line 2: the unit 'STM-1' is unknown"),
        ("from,to,rate,unit\nA,C,5,Mbps\nA,B,5,", "line 3: other demands have a unit"),
        ("from,to,gbps,unit\nA,C,5,Mbps", "line 2: the unit 'Mbps' contradicts"),
        ("from,to,gbps,count\nA,C,5,2\nA,B,5,two", "line 3: the value of 'count' is not a number"),
        ("from,to,gbps,duplex\nA,C,5,yes\nA,B,5,maybe", "line 3: 'maybe' in the column 'duplex'"),
        ("from,to,Demand (slots)\nA,C,4", "the unit 'slots' is unknown"),
        ("from,to,Demand in 100G\nA,C,4", "the unit '100 Gbps' is unknown"),
        ("Traffic in units of 10 Gbps\nA,C,4", "the unit '10 Gbps' is unknown"),
        ("from,to,Offered traffic (Gbps),Rate\nA,C,5,2", "mean the same"),
        ("from,to,peak traffic,mean traffic\nA,C,5,2", "choose one with --column demand=TITLE"),
    ],
)
def test_a_doubtful_demand_is_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_scenario(write(ABC), demands=write(content, "d"))


def test_every_unused_column_is_named(write):
    links = write("id,from,to,km,owner,type,cost,\n1,A,B,5,us,G.652,7,old\n")
    demands = write("from,to,gbps,priority\nA,B,5,high\n", "d")
    warnings = read_scenario(links, demands=demands).warnings
    assert "ignored columns of the links: 'id', 'owner', 'type', 'cost', 'column 8'" in warnings
    assert "ignored columns of the demands: 'priority'" in warnings


def test_a_links_capacity_is_no_demand(write):
    scenario = read_scenario(write("from,to,capacity (Gbps)\nA,B,400\n"), link_km=5)
    assert scenario.demands == ()
    assert "'capacity (Gbps)'" in said(scenario)


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (
            "Nr,Von,Nach,Luft,Trasse\n1,A,B,9,500",
            {"source": "von", "target": "Nach", "m": "Trasse"},
        ),
        ("Nr,Von,Nach,Luft,Trasse (m)\n1,A,B,9,500", "source=2, target=3, length=5"),
        ("Nr,Von,Nach,km\n1,A,B,0.5", ["source=2", "target=3"]),
        ("from,to,2025,2030\nA,B,9,0.5", ["length=2030"]),
        ("1,A,B,9,0.5", ["source=2", "target=3", "km=5"]),
        ("from,to,km,fibre\nA,B,9,0.5", ["km=4"]),
        ("Von,Nach,Trasse\nA,B,500", ["m=Trasse"]),
        (gml("cost 500 km 9", nodes=("", "")), ["m=cost"]),
        (
            {"links": [{"von": "A", "nach": "B", "Trasse": 0.5}]},
            ["source=von", "target=nach", "km=Trasse"],
        ),
    ],
)
def test_the_option_says_which_column_holds_what(write, content, column):
    assert read_scenario(write(content), column=column).links == (("A", "B", 0.5),)


def test_a_choice_applies_to_the_file_that_it_fits(write):
    links = write("from,to,value,cost\nA,B,5,9\n")
    demands = write("from,to,value,count\nA,B,7,3\n", "d")
    scenario = read_scenario(links, demands=demands, column=["km=value", "ignore=count"])
    assert scenario.links == (("A", "B", 5),)
    assert scenario.demands == (("A", "B", 7),)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("km", "needs MEANING=TITLE"),
        ("lenght=km", "did you mean 'length'"),
        ("km=fibre", "no file has a column or attribute 'fibre'"),
    ],
)
def test_a_bad_choice_is_refused(write, column, message):
    with pytest.raises(InputError, match=message):
        read_scenario(write(ABC), column=[column])


def test_attributes_are_found_by_their_words_and_the_others_named(write):
    scenario = read_scenario(
        write(gml('length_m 500 speed "10G"', 'dist 2 unit "mi"', nodes=('country "X"', "", "")))
    )
    assert [link.km for link in scenario.links] == [0.5, 2 * MILE]
    assert "ignored attributes of the nodes: 'country'" in scenario.warnings
    assert "ignored attributes of the links: 'speed'" in scenario.warnings


ON_THE_EQUATOR = [f"lon {degrees} lat 0" for degrees in (0, 1, 2)]


@pytest.mark.parametrize(
    ("weights", "km", "words"),
    [
        ((130, 150), 130, "is taken as km"),
        ((10, 20), 111.195, "--column km=weight"),
        ((1, 1), 111.195, "--column km=weight"),
    ],
)
def test_weights_are_lengths_unless_the_positions_contradict_them(write, weights, km, words):
    scenario = read_scenario(
        write(gml(*(f"weight {weight}" for weight in weights), nodes=ON_THE_EQUATOR))
    )
    assert scenario.links[0].km == km
    assert words in said(scenario)


@pytest.mark.parametrize(
    "edges",
    [
        "edge [ source 1 target 2 ]",
        "edge [ source 1 target 2 ] edge [ source 2 target 3 ] edge [ source 3 target 1 ]",
    ],
    ids=["a leaf", "a loop"],
)
def test_what_hangs_on_one_node_has_no_length_until_it_is_given_one(write, edges):
    path = write(
        gml("", nodes=[*ON_THE_EQUATOR[:2], ""])[:-1] + f'node [ id 3 label "D" ] {edges} ]'
    )
    with pytest.raises(
        InputError, match=r"no length and no positions are given for B–C.*--link-km"
    ):
        read_scenario(path)
    first, *others = read_scenario(path, link_km=400).links
    assert first.km == 111.195
    assert {link.km for link in others} == {400}


def test_link_km_fills_only_the_blank_lengths_of_a_list(write):
    assert [link.km for link in read_scenario(write(ABC + "C,D,\n"), link_km=7).links] == [
        100,
        200,
        7,
    ]


def test_names_match_apart_from_case_accents_and_underscores_with_one_warning(write):
    links = write("from,to,km\nŁódź,Bad Ems,5\n")
    scenario = read_scenario(links, demands=write("from,to,gbps\nLODZ,bad_ems,1\n", "d"))
    assert scenario.demands == (("Łódź", "Bad Ems", 1),)
    assert sum("are matched" in warning for warning in scenario.warnings) == 1


def test_a_name_that_fits_two_nodes_is_refused(write):
    with pytest.raises(InputError, match="unknown node 'leon'; it could be 'Leon' or 'León'"):
        read_scenario(
            write("from,to,km\nLeon,León,5\n"), demands=write("from,to,gbps\nleon,Leon,1\n", "d")
        )


def gnpy_workbook(middle_type):
    return workbook(
        Nodes=[["City", "Type"], ["A", "ROADM"], ["B", middle_type], ["C", "ROADM"]],
        Links=[["Node A", "Node Z", "Distance (km)"], ["A", "B", 20], ["b", "C", 30]],
        Eqpt=[["Node A", "Node Z", "amp type"], ["A", "B", "low"]],
        Service=[
            ["route id", "Source", "Destination", "System: nb of channels", "path bandwidth"],
            [1, "A", "B", 80, 100],
            [2, "A", "C", 80, None],
        ],
    )


def test_gnpys_workbook_may_have_equipment_and_services(write):
    scenario = read_scenario(write(gnpy_workbook("ROADM")))
    assert scenario.links == (("A", "B", 20), ("B", "C", 30))
    assert scenario.demands == (("A", "B", 100),)
    assert "'Eqpt'" in said(scenario)
    with pytest.raises(InputError, match="'B' was taken as an amplifier site"):
        read_scenario(write(gnpy_workbook(None)))


def test_an_attribute_is_no_length_for_its_unit_alone(write):
    scenario = read_scenario(write(gml("depth_m 1.5", "amp_spacing_km 80", nodes=ON_THE_EQUATOR)))
    assert [link.km for link in scenario.links] == [111.195] * 2


def test_a_chosen_unit_may_not_contradict_the_title(write):
    with pytest.raises(InputError, match="write length= for km="):
        read_scenario(write("from,to,Trasse (m)\nA,B,5\n"), column=["km=Trasse"])


def test_a_graph_may_state_one_unit_for_all_links(write):
    content = gml("weight 500", "length 1500").replace("graph [", 'graph [ length_unit "m"')
    assert [link.km for link in read_scenario(write(content)).links] == [0.5, 1.5]
