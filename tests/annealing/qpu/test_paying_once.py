"""Whatever happens on the way to a QPU, no problem is paid for twice."""

import random
import signal
import sqlite3
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest
from dwave.system import DWaveSampler
from requests import RequestException

from annealing.core.samplers.ticket import ProblemFailed
from annealing.models import Decomposition, QpuProblem, Study, Submission
from networks.core.formats.graphs.nodelink import scenario_document
from tests.annealing.qpu_support import OPTIONS, SCENARIO, assert_stored_once, words
from tests.processes import Site
from tests.stand_in import TOKEN, Fate, Solver, refused
from tests.support import unavailable

pytestmark = pytest.mark.django_db
LOST = Fate(reply="lost")
# The fixture shortens the search for a label to 0.3 s. These outlast it, as a 504 after 31 s does.
SLOW_TIMEOUT = Fate(status=504, seconds_before=0.4)
LISTING_SECONDS = 0.2


@pytest.fixture
def two_solvers(serve_dwave):
    """Ocean takes the first, which is larger, whenever it is online."""
    return serve_dwave(Solver.small(name="First"), Solver.small(name="Second", dead=2))


@pytest.fixture
def over_tls(serve_dwave, tmp_path, monkeypatch):
    key = tmp_path / "key.pem"
    certificate = tmp_path / "certificate.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=loopback -addext subjectAltName=IP:127.0.0.1"
    try:
        subprocess.run(
            [*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
        )
    except FileNotFoundError:
        unavailable("openssl is needed to make a certificate")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    return serve_dwave(tls=context)


def solvers_used(dwave):
    return [problem["solver"]["name"] for problem in dwave.problems]


def assert_ocean_pays_twice(dwave, fate):
    """This shows that the fate is one that makes D-Wave's client repeat its POST."""
    dwave.on_post = [fate]
    with DWaveSampler() as sampler, suppress(RequestException):
        sampler.sample_ising({60: 1}, {}).resolve()
    assert len(dwave.problems) == 2
    dwave.problems.clear()


def test_a_proxy_that_loses_the_reply_leads_to_one_problem(on_qpu, dwave, monkeypatch):
    monkeypatch.setenv("DWAVE_API_PROXY", dwave.url)
    assert_ocean_pays_twice(dwave, LOST)
    dwave.on_post = [LOST, LOST]
    on_qpu()
    assert_stored_once(dwave)
    assert QpuProblem.objects.get().attempts == 1


def test_a_damaged_tls_record_leads_to_one_problem(on_qpu, over_tls):
    damaged = Fate(reply="damaged")
    assert_ocean_pays_twice(over_tls, damaged)
    over_tls.on_post = [damaged, damaged]
    on_qpu()
    assert_stored_once(over_tls)


@pytest.mark.parametrize(
    "fates",
    [
        [LOST],
        [SLOW_TIMEOUT],
        [Fate(reply="garbled")],
        [Fate(status=500)],
        [refused(429), refused(429)],
        [refused(503), LOST],
        [refused(502)],
    ],
)
def test_trouble_on_the_way_leads_to_one_problem(on_qpu, dwave, fates):
    dwave.listing_seconds = LISTING_SECONDS
    dwave.on_post = list(fates)
    dwave.on_get = [429, 503]
    on_qpu()
    assert dwave.on_post == []
    assert dwave.on_get == []
    assert_stored_once(dwave)


def test_a_slow_answer_is_waited_for_or_fetched_later(on_qpu, dwave):
    dwave.answering.clear()
    run = on_qpu("--wait", 0.2)
    assert run.status == 1
    assert "run this again" in words(run)
    assert QpuProblem.objects.get().problem_id == dwave.problems[0]["id"]
    threading.Timer(1, dwave.answering.set).start()
    on_qpu()
    assert_stored_once(dwave)


def test_no_long_poll_is_opened_that_closing_would_wait_for(on_qpu, dwave, monkeypatch):
    polls = []
    monkeypatch.setattr(dwave.answering, "wait", polls.append)
    dwave.answering.clear()
    assert "has no answer after 0.3 s" in words(on_qpu("--wait", 0.3))
    assert not any(polls)


@pytest.mark.parametrize("others", ["ONLINE", "OFFLINE"])
def test_an_answer_is_fetched_while_its_solver_is_away(on_qpu, two_solvers, others):
    first, second = two_solvers.solvers
    two_solvers.answering.clear()
    on_qpu("--wait", 0)
    two_solvers.answering.set()
    first.status = "OFFLINE"
    second.status = others
    assert on_qpu().json["experiment"]["reads"] == 50
    assert on_qpu().json["experiment"]["reads"] == 50
    assert_stored_once(two_solvers)


def test_a_request_waits_for_its_solver_and_says_so(on_qpu, two_solvers):
    two_solvers.answering.clear()
    on_qpu("--wait", 0, "--spin-reversals", 2)
    two_solvers.answering.set()
    two_solvers.solver.status = "OFFLINE"
    assert "began on First and stays there, but that solver is away" in words(
        on_qpu("--spin-reversals", 2)
    )
    two_solvers.solver.status = "ONLINE"
    on_qpu("--spin-reversals", 2)
    assert solvers_used(two_solvers) == ["First", "First"]


def test_a_request_stays_on_a_smaller_solver_when_the_larger_is_back(on_qpu, two_solvers):
    two_solvers.solver.status = "OFFLINE"
    on_qpu()
    two_solvers.solver.status = "ONLINE"
    on_qpu()
    on_qpu("--rounds", 7)  # This is another command, which asks for the same reads.
    on_qpu("--seed", 2)
    assert solvers_used(two_solvers) == ["Second", "First"]


def test_a_named_solver_is_used_once_the_other_owes_no_answer(on_qpu, two_solvers, monkeypatch):
    two_solvers.answering.clear()
    on_qpu("--wait", 0)
    two_solvers.answering.set()
    monkeypatch.setenv("DWAVE_API_SOLVER", "Second")
    on_qpu()
    assert solvers_used(two_solvers) == ["First"]
    on_qpu()
    assert solvers_used(two_solvers) == ["First", "Second"]


def test_an_answer_is_fetched_while_its_named_solver_is_away(on_qpu, two_solvers, monkeypatch):
    monkeypatch.setenv("DWAVE_API_SOLVER", "First")
    two_solvers.answering.clear()
    on_qpu("--wait", 0)
    two_solvers.answering.set()
    two_solvers.solver.status = "OFFLINE"
    assert on_qpu().status == 0
    assert_stored_once(two_solvers)


def test_a_solver_that_refused_a_problem_owes_no_answer(on_qpu, two_solvers, monkeypatch):
    two_solvers.on_post = [refused(403)]
    on_qpu()
    monkeypatch.setenv("DWAVE_API_SOLVER", "Second")
    on_qpu()
    assert solvers_used(two_solvers) == ["Second"]


def test_an_answer_that_was_sought_in_the_wrong_place_is_fetched_later(on_qpu, dwave):
    dwave.on_get = [404]  # As under another token, or after Ocean fell back to its default region.
    assert "does not know it" in words(on_qpu())
    on_qpu()
    assert_stored_once(dwave)
    assert QpuProblem.objects.get().error == ""


def test_a_problem_that_another_process_saw_fail_is_not_sent(on_qpu, dwave):
    """Its row is replaced by the next run, which would pay for the part again."""
    dwave.on_post = [refused(403)]
    on_qpu()
    problem = QpuProblem.objects.get()
    QpuProblem.objects.update(error="the solver refused the problem")
    with pytest.raises(ProblemFailed):
        problem.claim({}, doubt_seconds=1)
    assert QpuProblem.objects.get().attempts == 1


def test_the_budget_holds_for_problems_that_another_command_began(on_qpu, dwave):
    dwave.answering.clear()
    on_qpu("--spin-reversals", 2, "--wait", 0)
    dwave.answering.set()
    run = on_qpu("--spin-reversals", 2, "--rounds", 7, "--budget", 0)
    assert "the budget is 0 s" in words(run)
    assert len(dwave.problems) == 1


def test_a_decomposition_replays_its_rounds_while_its_solver_is_away(qnet, two_solvers):
    command = ("anneal", "grid:3", "--sampler=qpu", "--decompose", "--rounds=2", "--reads=5")
    qnet(*command)
    two_solvers.solver.status = "OFFLINE"
    assert qnet(*command).status == 0
    assert qnet(*command, "--accuracy=2").status == 0  # It has no use for this option.
    assert solvers_used(two_solvers) == ["First", "First"]
    assert Decomposition.objects.last().rounds_run == 2


def test_a_study_keeps_its_solver(qnet, write, two_solvers, inline_workers):
    write(scenario_document(SCENARIO), "line.json")
    design = (
        'name = "s"\nnetwork = "line.json"\nsampler = "qpu"\nencoding = "published"\nreads = 5\n'
    )
    qnet("study", write(design, "s.toml"))
    two_solvers.solver.status = "OFFLINE"
    extension = write(f"{design}penalty = [2, 4]", "s.toml")
    assert "that solver is away" in words(qnet("study", extension))
    two_solvers.solver.status = "ONLINE"
    qnet("study", extension)
    assert solvers_used(two_solvers) == ["First", "First"]
    assert Study.objects.get().submissions.count() == 2


def random_fate(rng):
    accepted = rng.random() < 0.6
    return rng.choice(
        [
            Fate(),
            refused(429),
            refused(403),
            Fate(accepted, reply=rng.choice(["lost", "garbled"])),
            Fate(accepted, rng.choice([500, 502, 503, 504])),
            Fate(accepted, 504, seconds_before=0.4),
            Fate(accepted, reply="lost", seconds_after=0.4),
        ]
    )


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 16))]
)
def test_no_sequence_of_mishaps_pays_twice(on_qpu, two_solvers, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setenv("DWAVE_API_PROXY", two_solvers.url)
    two_solvers.listing_seconds = LISTING_SECONDS
    for _ in range(6):
        two_solvers.on_post = [random_fate(rng) for _ in range(4)]
        two_solvers.on_get = rng.choices([429, 500, 503], k=rng.choice([0, 0, 1, 5]))
        for solver in two_solvers.solvers:
            solver.status = rng.choice(["ONLINE", "ONLINE", "OFFLINE"])
        rng.choice([two_solvers.answering.set, two_solvers.answering.clear])()
        on_qpu("--spin-reversals", 3, "--wait", 0)

    two_solvers.on_post = []
    two_solvers.on_get = []
    two_solvers.answering.set()
    for solver in two_solvers.solvers:
        solver.status = "ONLINE"
    on_qpu("--spin-reversals", 3)
    assert_stored_once(two_solvers, problems=3)
    assert len(set(solvers_used(two_solvers))) == 1
    assert Submission.objects.get().qpu_problems.count() == 3


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT], ids=["killed", "Ctrl-C"])
@pytest.mark.parametrize("has_id", [False, True], ids=["before the id", "after the id"])
def test_a_process_that_ends_before_the_answer_pays_and_stores_once(
    dwave, write, tmp_path, has_id, ending
):
    command = ("anneal", write(scenario_document(SCENARIO)), *OPTIONS)
    dwave.on_post = [Fate(seconds_after=0 if has_id else 60)]
    dwave.answering.clear()
    with Site(tmp_path) as site:
        doomed = site.start(*command)
        assert dwave.arrived.wait(60)
        if has_id:
            site.until("SELECT count(*) FROM annealing_qpuproblem WHERE problem_id != ''")
        doomed.send_signal(ending)
        doomed.wait(20)  # A long poll would hold it for 30 s.
        dwave.answering.set()
        assert site.run(*command)["experiment"]["reads"] == 50
        assert site.value("SELECT sum(occurrences) FROM annealing_sample") == 50
    assert len(dwave.problems) == 1
    assert TOKEN not in "".join(sqlite3.connect(tmp_path / "home" / "qnet.sqlite3").iterdump())


def test_a_later_round_is_fetched_although_another_solver_is_named(qnet, two_solvers, monkeypatch):
    command = ("anneal", "grid:3", "--sampler=qpu", "--decompose", "--rounds=2", "--reads=5")
    accept = two_solvers.accept

    def stall_after_the_first(*arguments):
        if two_solvers.problems:
            two_solvers.answering.clear()
        return accept(*arguments)

    monkeypatch.setattr(two_solvers, "accept", stall_after_the_first)
    assert qnet(*command, "--wait=0.1").status == 1
    two_solvers.answering.set()
    monkeypatch.setenv("DWAVE_API_SOLVER", "Second")
    assert qnet(*command, "--wait=0.1").status == 0
    assert solvers_used(two_solvers) == ["First", "First"]
