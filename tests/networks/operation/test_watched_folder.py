"""`qnet control --watch` as a process of its own, with traffic matrices arriving in its folder."""

import os
import signal
import time

import pytest

from tests.processes import Site, eventually

LINKS = "from,to,km\nA,B,100\nB,C,100\n"
STEPS = "SELECT label FROM networks_controlstep ORDER BY number"


def matrix(gbps):
    """One demand over one link, which needs a circuit for every 100 Gbit/s."""
    return f"from,to,Gbit/s\nA,B,{gbps}\n"


class WatchedFolder:
    """A running loop that has taken its first step, of one circuit, from `first.csv`."""

    def __init__(self, site, *options):
        self.site = site
        self.folder = site.folder / "matrices"
        self.folder.mkdir()
        links = site.folder / "links.csv"
        links.write_text(LINKS)
        self.add("first.csv", matrix(50))
        self.process = site.start(
            "control", links, "--replay", self.folder, "--watch", "--json", *options
        )
        self.wait_for("first: 1 circuit")

    def add(self, name, text):
        (self.folder / name).write_text(text)

    def wait_for(self, words):
        """Wait until the loop has said these words. It must not end meanwhile."""

        def has_said_them():
            assert self.process.poll() is None, self.site.log.read_text()
            return words in self.site.log.read_text()

        eventually(has_said_them)

    def interrupt(self):
        """Press Ctrl-C, and give the JSON that the command prints."""
        self.process.send_signal(signal.SIGINT)
        return self.site.finish(self.process)


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        yield site


def costs(report):
    return [(step["label"], step["cost"]) for step in report["steps"]]


@pytest.mark.slow
def test_each_file_that_arrives_gives_one_step_from_the_plan_in_force(site):
    loop = WatchedFolder(site)
    loop.add("second.csv", matrix(250))
    loop.wait_for("second: ")
    loop.add("a-third.csv", matrix(150))
    loop.wait_for("a-third: ")
    report = loop.interrupt()

    assert costs(report) == [("first", 1), ("second", 3), ("a-third", 2)]
    assert report["steps"][1]["set_up"] == [{"path": ["A", "B"], "count": 2}]
    assert report["steps"][2]["tear_down"] == [{"path": ["A", "B"], "count": 1}]
    assert site.rows(STEPS) == [("first",), ("second",), ("a-third",)]


@pytest.mark.slow
def test_a_bad_file_is_reported_once_and_passed_over(site):
    loop = WatchedFolder(site)
    loop.add("bad.csv", "from,to,Gbit/s\nA,Nowhere,10\n")
    loop.wait_for("bad.csv")
    loop.add("good.csv", matrix(250))
    loop.wait_for("good: ")
    report = loop.interrupt()

    [warning] = [line for line in site.log.read_text().splitlines() if "bad.csv" in line]
    assert warning.startswith("warning: ")
    assert "unknown node 'Nowhere'" in warning
    assert costs(report) == [("first", 1), ("good", 3)]


@pytest.mark.slow
def test_a_file_that_is_too_large_is_passed_over_until_it_is_corrected(site):
    loop = WatchedFolder(site)
    loop.add("second.csv", matrix(1e17))
    loop.wait_for("second.csv: the demands add up to more than")
    loop.add("second.csv", "A,B,250\n")
    loop.wait_for("second: ")

    assert costs(loop.interrupt()) == [("first", 1), ("second", 3)]
    assert "Gbit/s is assumed" in site.log.read_text()


@pytest.mark.slow
def test_an_empty_folder_can_be_watched(site):
    (site.folder / "matrices").mkdir()
    (site.folder / "links.csv").write_text(LINKS)
    options = ("--replay", site.folder / "matrices", "--watch", "--json")
    process = site.start("control", site.folder / "links.csv", *options)
    site.until("SELECT count(*) FROM networks_controlloop")
    (site.folder / "matrices" / "first.csv").write_text(matrix(150))
    eventually(lambda: "first: " in site.log.read_text())
    process.send_signal(signal.SIGINT)

    assert costs(site.finish(process)) == [("first", 2)]


@pytest.mark.slow
def test_ctrl_c_ends_the_loop_with_its_summary(site):
    loop = WatchedFolder(site)
    loop.add("peak.csv", matrix(250))
    loop.wait_for("peak: ")
    report = loop.interrupt()

    # For the first of two hours, two of the peak's three circuits are dark, each with two ends.
    assert loop.process.returncode == 0
    assert report["transceiver_hours_saved"] == 4
    summary = site.log.read_text().splitlines()[-1]
    assert summary == f"4.0 transceiver hours saved (33.3 %); page /loops/{report['id']}/"


@pytest.mark.slow
def test_a_file_is_left_alone_while_it_is_hidden_or_still_changing(site):
    loop = WatchedFolder(site)
    loop.add(".hidden.csv", matrix(950))
    # A time of change that lies ahead stands for a writer that has not finished.
    unfinished = loop.folder / ".growing.csv"
    unfinished.write_text(matrix(3))
    in_an_hour = time.time() + 3600
    os.utime(unfinished, (in_an_hour, in_an_hour))
    unfinished.rename(loop.folder / "growing.csv")
    loop.add("whole.csv", matrix(150))
    loop.wait_for("whole: ")
    loop.add("growing.csv", matrix(350))
    loop.wait_for("growing: ")

    assert costs(loop.interrupt()) == [("first", 1), ("whole", 2), ("growing", 4)]


@pytest.mark.slow
def test_a_failure_can_be_set_for_a_step_whose_file_is_yet_to_arrive(site):
    loop = WatchedFolder(site, "--fail", "A", "B", "--fail-at", 2)
    loop.add("second.csv", matrix(50))
    loop.wait_for("second: ")
    before, after = loop.interrupt()["steps"]

    assert before["unserved"] == []
    assert [(demand["source"], demand["target"]) for demand in after["unserved"]] == [("A", "B")]


@pytest.mark.django_db
@pytest.mark.parametrize("options", [(), ("--replay", "matrices", "--mean", 30)], ids=str)
def test_watching_needs_a_folder_and_a_fixed_scale(qnet, options):
    run = qnet("control", "grid:3", "--watch", *options)
    assert run.status == 2
    assert "needs --replay FOLDER, and --scale rather than --mean" in run.err
