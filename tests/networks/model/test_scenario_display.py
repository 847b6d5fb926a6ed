import doctest
from dataclasses import replace

from networks.core import reading
from networks.core.generated.grid import grid


def test_a_scenario_prints_as_its_name_and_size():
    assert repr(grid(4)) == "<Scenario 'grid:4': 4 nodes, 5 links, 12 demands>"


def test_a_notebook_shows_the_main_facts():
    page = grid(3)._repr_html_()
    assert "<caption>Scenario grid:3</caption>" in page
    assert "<th>Links</th><td>3 (1,024.264 km in total)</td>" in page
    assert "<th>Circuits per path</th><td>at most 3</td>" in page


def test_a_notebook_shows_the_text_of_a_file_escaped():
    page = replace(grid(3), name="<b>R&D</b>", warnings=("dropped <i>A</i>",))._repr_html_()
    assert "&lt;b&gt;R&amp;D&lt;/b&gt;" in page
    assert "dropped &lt;i&gt;A&lt;/i&gt;" in page
    assert "<b>" not in page
    assert "<i>" not in page


def test_the_example_of_read_scenario_runs():
    outcome = doctest.testmod(reading)
    assert outcome.attempted > 0
    assert outcome.failed == 0
