"""Telling lists from matrices: each reads back as it was written, or is refused as ambiguous."""

import io
import random
from collections import Counter
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from experimentdb.core.errors import InputError
from networks.core.formats.options import Upload
from networks.core.reading import read_scenario

WORDS = ["Alder", "Birch", "Cédron", "Dunmoor", "Elm", "Fir", "Gorse"]
LABELS = {
    "letters": lambda size, _: list("ABCDEFG"[:size]),
    "words": lambda size, draw: draw.sample(WORDS, size),
    "from 0": lambda size, _: range(size),
    "from 1": lambda size, _: range(1, size + 1),
    "from 101": lambda size, _: range(101, size + 101),
    "tens": lambda size, _: range(10, 10 * size + 1, 10),
    "shuffled": lambda size, draw: draw.sample(range(1, size + 1), size),
    "any ids": lambda size, draw: draw.sample(range(1, 70), size),
    "mixed": lambda size, _: ["N1", 2, "3a", 4, "E", 6, "G"][:size],
}
CORNERS = ["", "0", "-", "-1", "99", "NaN", "from/to", "node", None]
"""None leaves the corner out, as R and pandas do."""
HEADERS = [["source", "target", "value"], ["Von", "Nach", "Wert"], None]


def as_list(values, labels, draw):
    rows = [[labels[a], labels[b], value] for (a, b), value in values.items()]
    header = draw.choice(HEADERS)
    if header == HEADERS[0] and draw.random() < 0.5:
        return [
            ["id", *header],
            *([number, *row] for number, row in enumerate(rows, draw.randrange(2))),
        ]
    return [header, *rows] if header else rows


def as_matrix(values, labels, form, draw):
    diagonal, absent = draw.choice(
        [("0", "0"), ("0", ""), ("-", "0"), ("-", "-"), ("", "0"), ("", "")]
    )
    if form != "both sides":  # A row of blanks needs its label.
        diagonal = diagonal or "0"
    nodes = range(len(labels))
    rows = [[diagonal if a == b else values.get((a, b), absent) for b in nodes] for a in nodes]
    if form in ("both sides", "left"):
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if form == "both sides":
        corner = draw.choice(CORNERS if diagonal else CORNERS[:-1])
        return [labels if corner is None else [corner, *labels], *rows]
    return [labels, *rows] if form == "top" else rows


def written(values, labels, form, draw, symmetric):
    """Return the file, and the value of --table that says what it is."""
    if form == "list":
        rows, shape = as_list(values, labels, draw), "list"
    else:
        opposite = {(b, a): value for (a, b), value in values.items()} if symmetric else {}
        rows = as_matrix(values | opposite, labels, form, draw)
        shape = "matrix" if form == "no labels" else "labelled-matrix"
    delimiter = draw.choice(",;\t")
    return Upload(
        "table", "".join(delimiter.join(map(str, row)) + "\n" for row in rows).encode()
    ), shape


def read_or_settle(network, shape, outcomes, **options):
    try:
        scenario = read_scenario(network, **options)
    except InputError as error:
        assert "--table" in str(error)
        outcomes["asked"] += 1
        return read_scenario(network, table=shape, **options)
    outcomes["read"] += 1
    return scenario


def random_case(seed):
    draw = random.Random(seed)
    size = draw.choice([2, 2, 3, 3, 4, 4, 5, 7])
    form = draw.choice(["list", "list", "both sides", "both sides", "top", "left", "no labels"])
    kind = "from 1" if form == "no labels" else draw.choice(list(LABELS))
    return draw, size, form, [str(label) for label in LABELS[kind](size, draw)]


def test_random_networks_read_back_the_same_or_are_asked_about():
    outcomes = Counter()
    for seed in range(2500):
        draw, size, form, labels = random_case(seed)
        density = draw.choice([0, 0.4, 1])
        pairs = {(draw.randrange(b), b) for b in range(1, size)}
        pairs |= {pair for pair in combinations(range(size), 2) if draw.random() < density}
        lengths = {
            pair: draw.randrange(150, 900) + draw.choice([0, 0, 0.5]) for pair in sorted(pairs)
        }
        file, shape = written(lengths, labels, form, draw, symmetric=True)
        try:
            links = read_or_settle(file, shape, outcomes).links
        except (InputError, AssertionError) as error:
            pytest.fail(f"{error}\n{file.data.decode()}")
        expected = {(*sorted((labels[a], labels[b])), km) for (a, b), km in lengths.items()}
        assert set(links) == expected, file.data.decode()
    assert outcomes["asked"] < 0.06 * outcomes["read"]


def test_random_demands_read_back_the_same_or_are_asked_about():
    outcomes = Counter()
    for seed in range(2500):
        draw, size, form, labels = random_case(seed)
        chain = "".join(f"{a},{b},100\n" for a, b in pairwise(labels))
        network = Upload("links", f"source,target,km\n{chain}".encode())
        pairs = list(permutations(range(size), 2))
        largest = draw.choice([4, 200])
        sizes = {
            pair: draw.randint(1, largest)
            for pair in draw.sample(pairs, draw.randint(1, len(pairs)))
        }
        file, shape = written(sizes, labels, form, draw, symmetric=False)
        try:
            demands = read_or_settle(network, shape, outcomes, demands=file).demands
        except (InputError, AssertionError) as error:
            pytest.fail(f"{error}\n{file.data.decode()}")
        expected = {(labels[a], labels[b], gbps) for (a, b), gbps in sizes.items()}
        assert set(demands) == expected, file.data.decode()
    assert outcomes["asked"] < 0.06 * outcomes["read"]


def test_a_full_table_of_plausible_distances_has_no_labels_and_says_what_else_it_could_be(write):
    path = write("0,120,400\n120,0,340\n400,340,0\n")
    scenario = read_scenario(path)
    assert len(scenario.nodes) == 3
    assert "--table labelled-matrix" in scenario.warnings[0]
    assert read_scenario(path, table="labelled-matrix").links == (("120", "400", 340),)


def test_ones_say_which_nodes_are_linked_and_are_no_lengths(write):
    for content in (",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\n", "A B 1\nB C 1\n"):
        with pytest.raises(InputError, match="give --link-km"):
            read_scenario(write(content))
        assert read_scenario(write(content), link_km=70).links == (("A", "B", 70), ("B", "C", 70))


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C\nA,0,5,Inf\nB,5,0,7\nC,∞,7,NaN\n",
        ",A,B\nB,5\nC,,7\n",
        "km,B,C\nA,5,\nB,,7\n",
        ",A,B,C,Sum\nA,0,5,0,5\nB,5,0,7,12\nC,0,7,0,7\n",
        "Distances in metres\n,A,B,C\nA,0,5000,0\nB,5000,0,7000\nC,0,7000,0\n",
        "Länge (m),A,B,C\nA,0,5000,0\nB,5000,0,7000\nC,0,7000,0\n",
    ],
)
def test_a_matrix_may_have_sums_a_unit_words_for_no_link_or_only_a_triangle(write, content):
    assert read_scenario(write(content)).links == (("A", "B", 5), ("B", "C", 7))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",Ulm,Kiel\nUlm,0,5\nKeil,5,0\n", "line 3: the row 'Keil' matches no column"),
        ("Ulm;core;900\nKiel;metro;300\n", "looks like a list of nodes"),
        ("Ulm 48.4 9.9\nKiel 54.3 10.1\n", "looks like a list of nodes"),
        ("name,lat,lon\nUlm,48.4,9.9\nKiel,54.3,10.1\n", "only a list of nodes"),
        ("1,Ulm,900\n2,Kiel,300\n3,Bonn,250\n", "looks like a list of nodes"),
        ("Gbit/s,A,B\nA,0,5\nB,5,0\n", "give it with --demands"),
    ],
)
def test_what_is_no_table_of_links_is_named_for_what_it_is(write, content, message):
    with pytest.raises(InputError, match=message):
        read_scenario(write(content))


def test_a_node_may_be_called_like_a_sum(write):
    assert read_scenario(write(",A,Total Tower\nA,0,5\nTotal Tower,5,0\n")).links == (
        ("A", "Total Tower", 5),
    )


def test_numeric_labels_may_be_written_as_numpy_writes_them(write):
    table = io.BytesIO()
    np.savetxt(table, [[0, 1, 2, 3], [1, 0, 120, 0], [2, 120, 0, 340], [3, 0, 340, 0]])
    assert [link.km for link in read_scenario(write(table.getvalue())).links] == [120, 340]
