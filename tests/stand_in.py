"""A stand-in for D-Wave's solver API on loopback, which the real client talks to."""

import base64
import json
import threading
import time
import zlib
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import dimod
import numpy as np
from dwave import graphs
from dwave.cloud.testing.mocks import qpu_problem_timing_data
from dwave.samplers import SimulatedAnnealingSampler

from tests.settings import DWAVE_ENDPOINTS

TOKEN = "TEST-0123456789abcdef-not-a-real-token"
PARAMETERS = (
    "anneal_schedule annealing_time auto_scale initial_state label num_reads reinitialize_state"
)


def _encoded(values, kind):
    return base64.b64encode(np.asarray(values, kind).tobytes()).decode()


class StandIn(ThreadingHTTPServer):
    """`on_post` lists what the next submissions meet: a status, "lose", "hang", "fail" or "reject".

    ("accept", 503) takes the problem and then replies with that status.
    """

    daemon_threads = True

    def __init__(self, family="pegasus"):
        super().__init__(("127.0.0.1", 0), Handler)
        self.family = family
        self.shape = [4] if family == "pegasus" else [2, 4]
        self.graph = getattr(graphs, f"{family}_graph")(*self.shape)
        self.graph_id, self.overrides, self.overrun = "g1", {}, 1
        self.problems, self.on_post, self.on_get = [], [], []
        self.answering, self.arrived = threading.Event(), threading.Event()
        self.answering.set()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    @property
    def environment(self):
        url = f"http://127.0.0.1:{self.server_port}/"
        return dict.fromkeys(DWAVE_ENDPOINTS, url) | {
            "DWAVE_API_TOKEN": TOKEN,
            "DWAVE_CACHE_ENABLED": "false",
        }

    def handle_error(self, *_):
        """Clients get killed here."""

    def lose(self, qubits):
        self.graph.remove_nodes_from(qubits)
        self.graph_id += "x"

    def solver(self):
        limit = (
            {"per_qubit_coupling_range": [-18, 15]}
            if self.family == "pegasus"
            else {"per_group_coupling_range": [-13, 10]}
        )
        properties = {
            "category": "qpu",
            "supported_problem_types": ["ising", "qubo"],
            "topology": {"type": self.family, "shape": self.shape},
            "qubits": sorted(self.graph),
            "couplers": sorted(map(sorted, self.graph.edges)),
            "num_qubits": 300,
            "h_range": [-4, 4],
            "j_range": [-1, 1],
            "extended_j_range": [-2, 1],
            "num_reads_range": [1, 10000],
            "annealing_time_range": [0.5, 2000],
            "max_anneal_schedule_points": 12,
            "problem_run_duration_range": [0, 1_000_000],
            "default_annealing_time": 20,
            "default_programming_thermalization": 1000,
            "default_readout_thermalization": 0,
            "problem_timing_data": qpu_problem_timing_data("advantage"),
            "parameters": dict.fromkeys(PARAMETERS.split(), ""),
        }
        return {
            "identity": {"name": "Loopback_system", "version": {"graph_id": self.graph_id}},
            "status": "ONLINE",
            "description": "",
            "avg_load": 0.1,
            "properties": properties | limit | self.overrides,
        }

    def accept(self, request, fails):
        solver = self.solver()
        linear, quadratic = (
            np.frombuffer(base64.b64decode(request["data"][key]), "<f8") for key in ("lin", "quad")
        )
        h = {
            q: v
            for q, v in zip(solver["properties"]["qubits"], linear, strict=True)
            if not np.isnan(v)
        }
        used = [(a, b) for a, b in solver["properties"]["couplers"] if a in h and b in h]
        bqm = dimod.BQM(h, dict(zip(used, quadratic, strict=True)), 0, "SPIN")
        problem = request | {
            "id": f"id-{len(self.problems)}",
            "bqm": bqm,
            "fails": fails,
            "solver": solver["identity"],
        }
        self.problems.append(problem)
        self.arrived.set()
        return problem

    def status(self, problem, with_answer=False):
        status = {key: problem.get(key) for key in ("id", "type", "solver", "label")}
        status |= {"submitted_on": "2026-01-01T00:00:00Z", "status": "PENDING"}
        if problem["fails"]:
            return status | {"status": "FAILED", "error_message": "the fridge is warm"}
        if self.answering.is_set():
            status["status"] = "COMPLETED"
            if with_answer:
                status["answer"] = self.answer(problem)
        return status

    def answer(self, problem):
        bqm, reads = problem["bqm"], problem["params"]["num_reads"]
        drawn = (
            SimulatedAnnealingSampler()
            .sample(bqm, num_reads=reads, num_sweeps=200, seed=1)
            .aggregate()
        )
        qubits = sorted(bqm.variables)
        spins = drawn.record.sample[:, [drawn.variables.index(q) for q in qubits]]
        return {
            "format": "qp",
            "num_variables": 300,
            "active_variables": _encoded(qubits, "<i4"),
            "num_occurrences": _encoded(drawn.record.num_occurrences, "<i4"),
            "energies": _encoded(drawn.record.energy, "<f8"),
            "solutions": _encoded(np.packbits(spins > 0, axis=1), "u1"),
            "timing": {
                "qpu_access_time": self.overrun * (15000 + 150 * reads),
                "qpu_programming_time": 15000,
            },
        }


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def reply(self, body, kind=None, status=200):
        data = json.dumps(body).encode()
        with suppress(OSError):
            self.send_response(status)
            media = (
                f"application/vnd.dwave.sapi.{kind}+json; version=3.0.0"
                if kind
                else "application/json"
            )
            self.send_header("Content-Type", media)
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data)

    def refuse(self, status):
        self.reply(
            {"error_code": status, "error_msg": f"refused {self.headers['X-Auth-Token']}"},
            status=status,
        )

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        path, query = url.path.strip("/").split("/"), parse_qs(url.query)
        if self.headers["X-Auth-Token"] != TOKEN:
            return self.refuse(401)
        if path[0] == "solvers":
            if len(path) > 2:
                return self.reply(server.solver(), "solver-definition")
            return self.reply([server.solver()], "solver-definition-list")
        if len(path) == 1:
            if "id" in query:
                server.answering.wait(0.1)
            ids = query.get("id", [""])[0].split(",")
            # Labels match loosely, as the real service's may.
            listed = [p for p in server.problems if p["id"] in ids or "label" in query]
            return self.reply([server.status(p) for p in listed], "problems")
        if server.on_get:
            return self.refuse(server.on_get.pop(0))
        for problem in server.problems:
            if problem["id"] == path[1]:
                return self.reply(server.status(problem, with_answer=True), "problem")
        return self.refuse(404)

    def do_POST(self):
        server, data = self.server, self.rfile.read(int(self.headers["Content-Length"]))
        [request] = json.loads(zlib.decompress(data) if self.headers["Content-Encoding"] else data)
        fate = server.on_post.pop(0) if server.on_post else None
        if isinstance(fate, int):
            return self.refuse(fate)
        if fate == "reject":
            return self.reply(
                [{"error_code": 400, "error_msg": "a bias is out of range"}], "problems"
            )
        problem = server.accept(request, fate == "fail")
        if isinstance(fate, tuple):
            return self.refuse(fate[1])
        if fate == "hang":
            time.sleep(5)
        if fate in ("lose", "hang"):
            return self.connection.close()
        return self.reply(
            [server.status(problem) | ({} if problem["fails"] else {"status": "PENDING"})],
            "problems",
        )
