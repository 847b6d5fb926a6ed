"""Lists, matrices and workbooks, as people save them."""

import io
import unicodedata
import zipfile

import openpyxl
import pytest

from experimentdb.core.errors import InputError
from networks.core.basics import caps
from networks.core.reading import read_scenario
from networks.core.scenario import Demand, Link, Node

CLEAN = "source,target,km\nKöln,Bad Ems,152.5\nBad Ems,Ulm,1312.25\nUlm,Köln,456\n"
LINKS = (Link("Bad Ems", "Köln", 152.5), Link("Bad Ems", "Ulm", 1312.25), Link("Köln", "Ulm", 456))
ABC = "source,target,km\nA,B,100\nB,C,200\n"


def workbook(**sheets):
    """The bytes of an xlsx file. Each keyword is the title of a sheet, and gives its rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


# The table CLEAN, as different programs and people would save it.
SAVED_FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r").rstrip(),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "decimal commas": "Source;Target;Length (km)\nKöln;Bad Ems;152,5\nBad Ems;Ulm;1.312,25\nUlm;Köln;456\n",
    "grouped digits": CLEAN.replace("1312.25", '"1,312.25"'),
    "stated separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "titles and empty rows": "Our backbone, 2026\n,,\n"
    + CLEAN.replace("\nUlm", "\n\n,,\nUlm")
    + "Total,,1920.75\n",
    "synonyms, reordered": "ID, DISTANCE_KM , To Node,from_node\n"
    "1,152.5, Bad  Ems ,Köln\n2,1312.25,Ulm,Bad Ems\n3,456,Köln,Ulm",
    "metres": "from,to,length [m]\nKöln,Bad Ems,152500\nBad Ems,Ulm,1312250\nUlm,Köln,456000\n",
    "units in cells": "from,to,length\nKöln,Bad Ems,152.5 km\nBad Ems,Ulm,1312250 m\nUlm,Köln,456km\n",
    "unknown header": "Von;Nach;Entfernung\n" + CLEAN.partition("\n")[2].replace(",", ";"),
    "blanks and counts": '# ours\n3\n3\nKöln "Bad Ems" 152,5 \n"Bad Ems"\tUlm  1312,25\nUlm Köln 456',
    "commented header": '# from to km\nKöln "Bad Ems" 152.5\n"Bad Ems" Ulm 1312.25\nUlm Köln 456 # old',
    "code fence": f"```csv\n{CLEAN}```\n",
    "Markdown": "| from | to | km |\n|:--|---|--:|\n"
    + "".join(f"| {a} | {b} | {km} |\n" for a, b, km in LINKS),
    "header of another delimiter": 'km,from,to\n152.5 Köln "Bad Ems"\n1312.25 "Bad Ems" Ulm\n456 Ulm Köln',
    "column of numbers under #": "#\tfrom\tto\tLength km\n"
    + "".join(f"{n}\t{a}\t{b}\t{km}\n" for n, (a, b, km) in enumerate(LINKS)),
    "both directions": CLEAN + "Bad Ems,Köln,152.5\nUlm,Bad Ems,1312.25\nKöln,Ulm,456\n",
    "matrix": ",KÖLN,Ulm,Bad Ems\nUlm,456,0,1312.25\nKöln,0,456,152.5\nBad Ems,152.5,1312.25,0\n",
    "half a matrix": "km;Köln;Ulm;Bad Ems\nKöln;-;456;152,5\nUlm;;-;1312,25\nBad Ems;;;-\n",
    "matrix with names on top": "Köln,Ulm,Bad Ems\n0,456,152.5\n456,0,1312.25\n152.5,1312.25,0\n",
    "workbook": workbook(
        Notes=[["Draft"]],
        Links=[["Backbone"], [], [None, "From", "To", "km"], *([None, *link] for link in LINKS)],
    ),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_every_saved_form_gives_the_clean_files_links(write, form):
    assert read_scenario(write(SAVED_FORMS[form])).links == LINKS


@pytest.mark.parametrize(
    ("name", "charset"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("Besançon", "cp1252")]
)
def test_a_code_page_is_recognised_by_its_words_and_named_in_a_warning(write, name, charset):
    scenario = read_scenario(write(ABC.replace("A", name).encode(charset)))
    assert name in scenario.index
    assert f"read as {charset}" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            'from,to,km\nA,B,"1,234"\n',
            "line 2: '1,234' may have a decimal mark or grouped digits; give --decimal",
        ),
        ("from,to,km\nA,B,12,5\nB,C,7,5\n", "line 2: the row has more cells than the header"),
        ("from,to,lenght\nA,B,1\n", "line 1: unknown column 'lenght'; did you mean 'length'"),
        ("from,to,km,distance\nA,B,1,2\n", "line 1: the columns 'km' and 'distance' mean the same"),
        ("from,to,length (ft)\nA,B,1\n", "line 1: the unit of the column"),
        ("A,B,1O0\nB,C,5\nC,A,6\n", "line 1: the length is not a number: '1O0'"),
        ("7 A B 100\n8 B C 5\n", "line 1: the row has 4 cells and no header"),
        ("4\n0 1 2 3\n1 0 4 5\n2 4 0 6\n", "no matrix either, with 3 rows of 4 numbers"),
        ("12:00 0 1 2 3 0 4 5 6 0\n", "line 1: each line looks like a flattened 3 × 3 matrix"),
        (ABC + "C,A,-3\n", "line 4: the length is negative"),
        (ABC + "C,A\n", "line 4: the length is missing"),
        (ABC + '"C,A,5\nC,D,1\n', "line 4: cannot be split into cells"),
        ("0 5 1 0\n5 0 2 0\n1 2 0 4\n0 9 4 0\n", "line 4, value 2: the matrix is not symmetric"),
        (",A,B,X\nA,0,1,2\nB,0,0,0\nC,0,0,0\n", "unknown node 'X'"),
        (CLEAN.encode() + b"A\xff,B,1\n", "line 5: is not utf-8 text"),
        ("Dear reader,\nthis is a letter, and, sadly, no network.\nYours\n", "is in no format"),
        (" \n", "is empty"),
        (b"\xd0\xcf\x11\xe0rest", "save it as plain xlsx"),
        (SAVED_FORMS["workbook"][:900], "damaged workbook"),
        (
            workbook(Links=[["from", "to", "km"], ["A", "B", "#REF!"]]),
            "sheet 'Links', row 2: the length is not a number",
        ),
    ],
    ids=lambda value: ascii(value)[:30] if isinstance(value, str) else "bytes",
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_line(write, content, message):
    with pytest.raises(InputError) as error:
        read_scenario(write(content, "links.csv"))
    assert message in str(error.value)
    assert "links.csv" in str(error.value)


@pytest.mark.parametrize(("decimal", "km"), [("point", 1234), ("comma", 1.234)])
def test_the_option_settles_a_doubtful_number(write, decimal, km):
    assert read_scenario(write("from\tto\tkm\nA\tB\t1,234\n"), decimal=decimal).links[0].km == km


def test_three_rows_of_three_numbers_are_a_list_unless_the_diagonal_is_empty(write):
    as_list = read_scenario(write("0 1 37\n0 2 41\n1 2 50\n"))
    assert as_list.links[0] == Link("0", "1", 37)
    as_matrix = read_scenario(write("0 1 37\n1 0 41\n37 41 0\n"))
    assert as_matrix.links == (Link("1", "2", 1), Link("1", "3", 37), Link("2", "3", 41))


@pytest.mark.parametrize(
    "demands",
    [
        "src,dst,Demand (Mbit/s)\nA,C,1500\nC,B,250\n",
        "FROM,TO,2028 MBIT/S\nA,C,1500\nC,B,250\n",
        "from;to;traffic_gbps\nA;C;1\nC;B;0,25\nA;C;0,5\n",
        "from,to,bandwidth\nA,C,1.5 Gbps\nC,B,250 Mbit/s\n",
        "A C 1.5\nC B 0.25\n",
        "from\\to,A,B,C\nA,9,0,1.5\nB,0,0,0\nC,0,0.25,0\n",
        ",B,C\nA,,1.5\nC,0.25,\n",
        '[{"source": "A", "target": "C", "gbps": 1.5}, {"source": "C", "target": "B", "gbps": 0.25}]',
    ],
)
def test_demands_come_in_a_second_file(write, demands):
    scenario = read_scenario(write(ABC), demands=write(demands, "demands"))
    assert scenario.demands == (Demand("A", "C", 1.5), Demand("C", "B", 0.25))


@pytest.mark.parametrize("first", [0, 1, 9])
def test_a_matrix_without_labels_follows_the_nodes_numbers(write, first):
    a, b, c = map(str, range(first, first + 3))
    matrix = write("0,0,7\n0,0,0\n0,2,0\n", "matrix")
    scenario = read_scenario(write(f"{c} {b} 5\n{a} {b} 5\n"), demands=matrix)
    assert set(scenario.demands) == {(a, c, 7), (c, b, 2)}
    with pytest.raises(InputError, match="name its rows and columns"):
        read_scenario(write(ABC), demands=matrix)


@pytest.mark.parametrize(
    "counts", ["Node;Transceivers\nA;4\nC;6\n", "A 4\nC 6\n", '{"A": 4, "C": 6}']
)
def test_transceivers_come_in_a_third_file(write, counts):
    scenario = read_scenario(write(ABC), transceivers=write(counts, "counts"))
    assert [node.transceivers for node in scenario.nodes] == [4, None, 6]
    assert "no limit, for 1 node" in scenario.warnings[-1]


def test_a_workbook_holds_nodes_links_and_demands_on_its_sheets(write):
    book = workbook(
        Traffic=[[None, 1, 2], [1, 0, 0.1 + 0.2], [2, 5, 0]],
        Links=[["from", "to"], [1, 2]],
        Sites=[["Node", "Latitude", "Longitude", "Transceivers"], [1, 0, 0, 8], [2, 0, 1, 9]],
    )
    scenario = read_scenario(write(book))
    assert scenario.links == (Link("1", "2", 111.195),)
    assert scenario.demands == (Demand("1", "2", 0.3), Demand("2", "1", 5))
    assert scenario.nodes[1] == Node("2", position=(1, 0), transceivers=9)


def test_gnpys_workbook_joins_spans_through_amplifiers(write):
    titles = [["Title"], [], [], []]
    sites = [
        ["A", "ROADM"],
        ["amp", None],
        ["splice", "FUSED"],
        ["B", None],
        ["C", "ROADM"],
        ["D", None],
    ]
    spans = [
        ["A", "amp", 20, None],
        ["splice", "amp", None, None],
        ["splice", "B", 30, 35],
        ["B", "C", 5, None],
        ["B", "D", 6, None],
    ]
    book = workbook(
        Nodes=[*titles, ["City", "Type"], *sites],
        Links=[*titles, ["Node A", "Node Z", "Distance (km)", "Distance (km)"], *spans],
    )
    assert read_scenario(write(book)).links == (("A", "B", 135), ("B", "C", 5), ("B", "D", 6))


def test_a_workbook_that_unpacks_too_large_is_refused_unopened(write, monkeypatch):
    monkeypatch.setattr(caps, "UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2 * 10**6))
    with pytest.raises(InputError, match="unpacked bytes are more than the limit"):
        read_scenario(write(buffer.getvalue()))


@pytest.mark.parametrize("limit", ["FILE_BYTES", "NODES", "LINKS", "DEMANDS", "CELLS"])
def test_each_cap_on_the_size_of_the_input_is_enforced(write, monkeypatch, limit):
    monkeypatch.setattr(caps, limit, 1)
    with pytest.raises(InputError, match="the limit of"):
        read_scenario(write(ABC), traffic="normal")


def test_a_table_of_nothing_but_a_total_is_refused(write):
    with pytest.raises(InputError, match=r"x\.csv"):
        read_scenario(write("total,,2\n", "x.csv"))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("4\n0 5 0\n5 0 7\n0 7 0\n", "the matrix has 3 nodes, and not the 4 that stand above it"),
        ("3 2\n1 2\n2 3\n", "line 1 is taken to count the nodes and the rows"),
        ("from,to,lenght\n1,2,5\n2,3,7\n", "unknown column 'lenght'; did you mean 'length'"),
        ("from,to\nSt. Gallen,Chur\nChur,St Gallen\n", "'St. Gallen' looks like 'St Gallen'"),
    ],
)
def test_a_doubt_about_a_readable_file_is_a_warning(write, content, warning):
    scenario = read_scenario(write(content), link_km=50)
    assert len(scenario.nodes) == 3
    assert warning in " ".join(scenario.warnings)


def test_numbers_that_differ_in_their_punctuation_do_not_look_alike(write):
    assert read_scenario(write("from,to,km\nR1-12,R11-2,5\nR11-2,R112,5\n")).warnings == ()


def test_a_comment_in_prose_is_no_header_of_a_matrix(write):
    content = "# from row to column\n0 5 0 0\n5 0 7 0\n0 7 0 9\n0 0 9 0\n"
    assert [link.km for link in read_scenario(write(content)).links] == [5, 7, 9]
