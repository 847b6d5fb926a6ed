"""A stand-in for D-Wave's solver API on loopback, which the real client talks to.

Its replies have the form of those in ../shared/hardware/advantage2-replies.json, and its rules are
those of D-Wave's documentation. It uses nothing of qnet's.
"""

import base64
import gzip
import json
import os
import threading
import time
import uuid
import zlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

import dimod
import numpy as np
from dwave import graphs
from dwave.cloud.testing.mocks import qpu_problem_timing_data
from dwave.samplers import SimulatedAnnealingSampler

from tests.settings import DWAVE_ENDPOINTS

TOKEN = "TEST-0123456789abcdef-not-a-real-token"
PARAMETERS = (
    "anneal_schedule annealing_time answer_mode auto_scale initial_state num_reads "
    "readout_thermalization reduce_intersample_correlation reinitialize_state"
)


class Solver:
    """One QPU, from its definition."""

    def __init__(self, definition):
        self.identity = definition["identity"]
        self.properties = definition["properties"]
        self.name = self.identity["name"]
        self.status = "ONLINE"

    @classmethod
    def small(cls, family="pegasus", name="Loopback_system", dead=0):
        """With about 250 qubits. Ocean prefers the solver with the most."""
        shape = [4] if family == "pegasus" else [2, 4]
        graph = getattr(graphs, f"{family}_graph")(*shape)
        if family == "pegasus":
            limit = {"per_qubit_coupling_range": [-18, 15]}
        else:
            limit = {"per_group_coupling_range": [-13, 10]}
        properties = {
            "category": "qpu",
            "supported_problem_types": ["ising", "qubo"],
            "topology": {"type": family, "shape": shape},
            "qubits": sorted(graph),
            "couplers": sorted(map(sorted, graph.edges)),
            "num_qubits": 300,
            "h_range": [-4, 4],
            "j_range": [-1, 1],
            "extended_j_range": [-2, 1],
            "num_reads_range": [1, 10000],
            "annealing_time_range": [0.5, 2000],
            "readout_thermalization_range": [0, 10000],
            "max_anneal_schedule_points": 12,
            "problem_run_duration_range": [0, 1_000_000],
            "problem_timing_data": qpu_problem_timing_data("advantage"),
            "parameters": dict.fromkeys(PARAMETERS.split(), ""),
            **limit,
        }
        solver = cls(
            {"identity": {"name": name, "version": {"graph_id": "g1"}}, "properties": properties}
        )
        if dead:
            solver.lose(properties["qubits"][-dead:])
        return solver

    @classmethod
    def recorded(cls, path):
        return cls(json.loads(gzip.decompress(path.read_bytes())))

    def lose(self, qubits):
        """Change the working graph, as a new calibration does."""
        lost = set(qubits)
        self.properties = self.properties | {
            "qubits": [qubit for qubit in self.properties["qubits"] if qubit not in lost],
            "couplers": [pair for pair in self.properties["couplers"] if lost.isdisjoint(pair)],
        }
        graph_id = self.identity["version"]["graph_id"] + "x"
        self.identity = {"name": self.name, "version": {"graph_id": graph_id}}

    def described(self, fields):
        """The client asks for the lasting fields and the changing ones separately."""
        changing = {"identity": self.identity, "status": self.status, "avg_load": 0.11}
        lasting = {"identity": self.identity, "description": "", "properties": self.properties}
        if fields.startswith("none"):
            return changing
        return lasting if "-status" in fields else lasting | changing

    def model_in(self, data):
        linear = np.frombuffer(base64.b64decode(data["lin"]), "<f8")
        quadratic = np.frombuffer(base64.b64decode(data["quad"]), "<f8")
        fields = zip(self.properties["qubits"], linear, strict=True)
        h = {qubit: value for qubit, value in fields if not np.isnan(value)}
        used = [(a, b) for a, b in self.properties["couplers"] if a in h and b in h]
        return dimod.BQM(h, dict(zip(used, quadratic, strict=True)), 0, "SPIN")

    def refusal_of(self, request):
        """The status and the words with which it turns a problem down; None if it takes it."""
        parameters = request["params"]
        if self.status != "ONLINE":
            return 409, "Solver is offline"
        if request["solver"] != self.identity:
            return 409, "The solver's working graph has changed"
        if unknown := parameters.keys() - self.properties["parameters"].keys():
            return 403, f"Unsupported parameter: {min(unknown)}"
        if {"annealing_time", "anneal_schedule"} <= parameters.keys():
            return 400, "annealing_time and anneal_schedule exclude each other"
        if _is_reverse(parameters) != ("initial_state" in parameters):
            return 400, "initial_state goes with a reverse anneal"
        if len(parameters.get("initial_state", ())) not in (0, self.properties["num_qubits"]):
            return 400, "initial_state needs a value for every qubit"
        return None

    def timing(self, qubits, parameters):
        """By the timing model of D-Wave's "Operation and Timing", in µs."""
        data = self.properties["problem_timing_data"]
        anneal = parameters.get("annealing_time", data["default_annealing_time"])
        if "anneal_schedule" in parameters:
            anneal, _ = parameters["anneal_schedule"][-1]
        log_qubits, log_times = np.split(np.array(data["readout_time_model_parameters"]), 2)
        readout = 10 ** np.interp(np.log10(max(qubits, 1)), log_qubits, log_times)
        rest = parameters.get("readout_thermalization", 0)
        is_advantage2 = self.properties["topology"]["type"] == "zephyr"
        if parameters.get("reduce_intersample_correlation") and not is_advantage2:
            share = anneal / data["decorrelation_max_nominal_anneal_time"]
            rest = max(rest, np.interp(share, [0, 1], data["decorrelation_time_range"]))
        delay = data["qpu_delay_time_per_sample"] + rest
        if _is_reverse(parameters):
            delay += data["reverse_annealing_with_reinit_delay_time_delta"]
        programming = data["typical_programming_time"] + data["default_programming_thermalization"]
        sampling = parameters.get("num_reads", 1) * (anneal + readout + delay)
        return {
            "qpu_sampling_time": sampling,
            "qpu_anneal_time_per_sample": anneal,
            "qpu_readout_time_per_sample": readout,
            "qpu_access_time": programming + sampling,
            "qpu_access_overhead_time": 400.0,
            "qpu_programming_time": programming,
            "qpu_delay_time_per_sample": delay,
            "total_post_processing_time": 1.0,
            "post_processing_overhead_time": 1.0,
        }


def _is_reverse(parameters):
    return "anneal_schedule" in parameters and parameters["anneal_schedule"][0][1] == 1


def _now():
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def _encoded(values, kind):
    return base64.b64encode(np.asarray(values, kind).tobytes()).decode()


@dataclass(frozen=True)
class Fate:
    """What one submission meets on its way."""

    accepted: bool = True
    """Whether the solver gets the problem, and so charges for it."""
    status: int = 200
    reply: str = "sent"
    """Or "lost", "garbled", or "damaged" for a broken TLS record."""
    seconds_before: float = 0
    seconds_after: float = 0
    """The delays before the solver gets the problem, and from then until the reply."""
    fails: bool = False


def refused(status):
    return Fate(accepted=False, status=status)


class StandIn(ThreadingHTTPServer):
    """`on_post` lists the Fate of the next submissions, and `on_get` the statuses of the next fetches.

    It also serves as its own HTTP proxy.
    """

    daemon_threads = True

    def __init__(self, *solvers, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/"
        self.solvers = list(solvers) or [Solver.small()]
        self.problems = []
        """All that were accepted, and so paid for."""
        self.on_post = []
        self.on_get = []
        self.dropped = set()
        """The ids of the problems that it no longer keeps."""
        self.listing_seconds = 0
        """How long an accepted problem takes to appear under its label."""
        self.overrun = 1
        """A factor on the time that is charged."""
        self.arrived = threading.Event()
        self.answering = threading.Event()
        self.answering.set()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    @property
    def solver(self):
        return self.solvers[0]

    @property
    def environment(self):
        return dict.fromkeys(DWAVE_ENDPOINTS, self.url) | {
            "DWAVE_API_TOKEN": TOKEN,
            "DWAVE_CACHE_ENABLED": "false",
        }

    def handle_error(self, *_):
        """Clients get killed here."""

    def solver_named(self, name):
        return next((solver for solver in self.solvers if solver.name == name), None)

    def accept(self, request, solver, fails):
        bqm = solver.model_in(request["data"])
        problem = request | {
            "id": str(uuid.uuid4()),
            "submitted_on": _now(),
            "listed_from": time.monotonic() + self.listing_seconds,
            "bqm": bqm,
            "fails": fails,
            "num_variables": solver.properties["num_qubits"],
            "timing": solver.timing(len(bqm.variables), request["params"]),
        }
        self.problems.append(problem)
        self.arrived.set()
        return problem

    def status(self, problem, at_submission=False):
        status = {
            key: problem.get(key) for key in ("id", "solver", "type", "submitted_on", "label")
        }
        if at_submission or not self.answering.is_set():
            return status | {"status": "PENDING"}
        if problem["fails"]:
            return status | {
                "status": "FAILED",
                "solved_on": _now(),
                "error_message": "the fridge is warm",
            }
        return status | {"status": "COMPLETED", "solved_on": _now()}

    def answer(self, problem):
        """With an initial state the answer is raw by default: one row per read, and no counts."""
        parameters = problem["params"]
        bqm = problem["bqm"]
        usual_mode = "raw" if "initial_state" in parameters else "histogram"
        is_raw = parameters.get("answer_mode", usual_mode) == "raw"
        drawn = SimulatedAnnealingSampler().sample(
            bqm,
            num_reads=parameters.get("num_reads", 1),
            num_sweeps=200,
            beta_range=(0.1, 30),
            seed=1,
        )
        if not is_raw:
            drawn = drawn.aggregate()
        qubits = sorted(bqm.variables)
        spins = drawn.record.sample[:, [drawn.variables.index(qubit) for qubit in qubits]]
        charged = self.overrun * problem["timing"]["qpu_access_time"]
        answer = {
            "format": "qp",
            "num_variables": problem["num_variables"],
            "active_variables": _encoded(qubits, "<i4"),
            "energies": _encoded(drawn.record.energy, "<f8"),
            "solutions": _encoded(np.packbits(spins > 0, axis=1), "u1"),
            "timing": problem["timing"] | {"qpu_access_time": charged},
        }
        if not is_raw:
            answer["num_occurrences"] = _encoded(drawn.record.num_occurrences, "<i4")
        return answer


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def reply(self, body, kind=None, status=200):
        data = json.dumps(body).encode()
        media = (
            f"application/vnd.dwave.sapi.{kind}+json; version=3.0.0" if kind else "application/json"
        )
        if kind in ("problem", "problems"):
            media += "; charset=utf-8"
        with suppress(OSError):
            self.send_response(status)
            self.send_header("Content-Type", media)
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data)

    def refuse(self, status, words=None):
        """Its usual words quote the token, which must never be shown."""
        words = words or f"refused {self.headers['X-Auth-Token']}"
        self.reply({"error_code": status, "error_msg": words}, status=status)

    def do_GET(self):
        url = urlsplit(self.path)
        query = {key: value for key, [value] in parse_qs(url.query).items()}
        if self.headers["X-Auth-Token"] != TOKEN:
            return self.refuse(401)
        match url.path.strip("/").split("/"):
            case ["solvers", "remote"]:
                listed = [one.described(query.get("filter", "")) for one in self.server.solvers]
                return self.reply(listed, "solver-definition-list")
            case ["solvers", "remote", name] if solver := self.server.solver_named(unquote(name)):
                return self.reply(solver.described(query.get("filter", "")), "solver-definition")
            case ["problems"]:
                return self.list_problems(query)
            case ["problems", problem_id]:
                return self.show_problem(problem_id)
        return self.refuse(404, "Not found")

    def list_problems(self, query):
        server = self.server
        kept = [problem for problem in server.problems if problem["id"] not in server.dropped]
        if "id" in query:
            server.answering.wait(float(query.get("timeout", 0)))  # This is the long poll.
            listed = [problem for problem in kept if problem["id"] in query["id"].split(",")]
        else:  # Every label matches, since the real service's matching may be loose.
            listed = [problem for problem in kept if problem["listed_from"] <= time.monotonic()]
        return self.reply([server.status(problem) for problem in listed], "problems")

    def show_problem(self, problem_id):
        server = self.server
        if server.on_get:
            return self.refuse(server.on_get.pop(0))
        if problem_id in server.dropped:
            return self.refuse(410, "Problem has been removed")
        for problem in server.problems:
            if problem["id"] == problem_id:
                status = server.status(problem)
                if status["status"] == "COMPLETED":
                    status["answer"] = server.answer(problem)
                return self.reply(status, "problem")
        return self.refuse(404, "Problem does not exist or apitoken does not have access")

    def do_POST(self):
        server = self.server
        data = self.rfile.read(int(self.headers["Content-Length"]))
        [request] = json.loads(zlib.decompress(data) if self.headers["Content-Encoding"] else data)
        if self.headers["X-Auth-Token"] != TOKEN:
            return self.refuse(401)
        solver = server.solver_named(request["solver"]["name"])
        if refusal := solver.refusal_of(request) if solver else (404, "Solver does not exist"):
            status, words = refusal
            if status == 403:
                return self.refuse(status, words)
            return self.reply([{"error_code": status, "error_msg": words}], "problems")

        fate = server.on_post.pop(0) if server.on_post else Fate()
        time.sleep(fate.seconds_before)
        problem = server.accept(request, solver, fate.fails) if fate.accepted else None
        time.sleep(fate.seconds_after)
        if fate.reply == "damaged":
            return os.write(self.connection.fileno(), b"\x17\x03\x03\x00\x20" + bytes(32))
        if fate.reply == "lost":
            return self.connection.close()
        if fate.reply == "garbled":
            return self.reply("<html>", "problems")
        if fate.status != 200:
            return self.refuse(fate.status)
        return self.reply([server.status(problem, at_submission=True)], "problems")
