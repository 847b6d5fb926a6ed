"""The options that scale, mirror and generate demands."""

import numpy as np
import pytest

from experimentdb.core.errors import InputError
from networks.core.reading import read_scenario

LINKS = "source,target,km\nA,B,100\nB,C,200\n"


@pytest.mark.parametrize(
    ("options", "sizes", "warning"),
    [
        ({}, [0.1, 0.2, 0.6], "Gbit/s is assumed"),
        ({}, [0.1, 0.2, 0.6], "--mirror adds the other"),
        ({"unit": "Tbps"}, [100, 200, 600], "--mirror"),
        ({"scale": 3}, [0.3, 0.6, 1.8], "scaled by 3"),
        ({"mean": 30}, [10, 20, 60], "mean of 30"),
        ({"mirror": True}, [0.1, 0.2, 0.1, 0.6, 0.2, 0.6], "added 3 demands"),
    ],
)
def test_options_shape_the_demands_and_say_so(write, options, sizes, warning):
    demands = write("A B 0.1\nA C 0.2\nB C 0.6\n", "demands")
    scenario = read_scenario(write(LINKS), demands=demands, **options)
    assert [demand.gbps for demand in scenario.demands] == sizes
    assert any(warning in text for text in scenario.warnings)


@pytest.mark.parametrize("kind", ["normal", "gravity"])
def test_generated_traffic_is_seeded_and_has_the_papers_mean(kind):
    def demands(**options):
        return read_scenario("topohub:gabriel/25/0", traffic=kind, **options).demands

    seeded = demands(seed=2)
    assert demands(seed=2) == seeded
    assert demands(seed=3) != seeded

    for_all_pairs = demands()
    assert len(for_all_pairs) == 25 * 24
    assert np.mean([demand.gbps for demand in for_all_pairs]) == pytest.approx(75, rel=0.03)
    assert len(demands(pairs=40)) == 40


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scale": 0}, "--scale: must be a number above 0"),
        ({"mean": 1, "scale": 2}, "--scale or --mean, not both"),
        ({"unit": "MB/s"}, "--unit: 'MB/s' is none of"),
        ({"unit": "Mbit/s"}, "states its demands' unit"),
        ({"transceivers": "-1"}, "--transceivers: the number is negative"),
        ({"transceivers": "2.5"}, "--transceivers: the number must be a whole number"),
        ({"pairs": 3}, "--pairs: goes with --traffic"),
        ({"traffic": "heavy"}, "'heavy' is none of"),
        ({"seed": -1}, "--seed: must be 0 to"),
        ({"reach": float("nan")}, "--reach: must be a number above 0"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read_scenario("grid:3", **options)
