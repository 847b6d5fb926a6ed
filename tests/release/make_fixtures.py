"""Stores data with the code at hand, as text, for later releases to open.

    python -m tests.release.make_fixtures VERSION [SET ...]

Each set goes to a folder of `stored`, as a dump of the database and an unpacked study archive.
"""

import json
import shlex
import sqlite3
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from networks.core.formats.graphs.nodelink import scenario_document
from networks.core.generated.grid import grid
from tests.networks.equipment import MODES
from tests.processes import Site
from tests.stand_in import StandIn
from tests.support import line, random_scenario

EVERYTHING = """name = "a little of everything"
network = "grid:6"
reads = 3
sampler = "sa"
cells = [
    { accuracy = 3, sampler = ["qpu", "sa"] },
    { network = "grid:3", encoding = "published" },
    { network = "grid:3", candidates = "wide", limits = "all" },
    { accuracy = 3, sampler = "emulator", emulator_model = ["advantage", "thermal"] },
    { accuracy = 3, sampler = "emulator", schedule = "reverse:10@0.4+5", readout_thermalization = 9 },
    { accuracy = 3, sampler = "emulator", copies = 2, noise = 0.02, spin_reversals = 2 },
    { network = "equipped.json", encoding = "published" },
    { network = "equipped.json", calls = 2, tile_bits = 4 },
]
"""
ENCODINGS = """name = "every way to a QUBO and to its samples"
network = "tight.json"
accuracy = 2
reads = 6
schedule = "20"
sampler = "sa"
embedding_timeout = 5
cells = [
    { candidates = ["published", "wide"], limits = ["checked", "all"], penalty = ["auto", 3] },
    { candidates = ["published", "wide"], encoding = "published", penalty = "auto" },
    { network = "grid:5", candidates = ["wide", "wide:1.5:2"], accuracy = 3 },
    { network = "grid:6", accuracy = 4, sampler = ["sa", "path-integral", "random"] },
    { network = "long.json", encoding = "published" },
    { sampler = "emulator", limits = "all", schedule = ["20", "10@0.4+5", "reverse:10@0.4+5"] },
    { sampler = "emulator", limits = "all", chain_breaks = "weighted-random", noise = 0.02 },
    { sampler = "emulator", limits = "all", chain_breaks = "minimize-energy", spin_reversals = 2 },
    { sampler = "emulator", limits = "all", chain_strength = ["scaled", 1.5] },
    { sampler = "emulator", network = "grid:3", encoding = "published", accuracy = 1 },
    { sampler = "emulator", network = "grid:5", candidates = "wide:1.5:2", accuracy = 3 },
]
"""
QUEUE_A_FAILURE = """
from django.test import Client
from experimentdb.services.accounts import administrator
browser = Client(headers={"host": "localhost"})
browser.force_login(administrator())
browser.post("/loops/1/step/", {"fail": "", "what": '["A", "B"]'})
"""
CURATE = """
from annealing.models import Study
from experimentdb.services.curation import publish
from experimentdb.models import Job, Tag
Study.objects.get().tags.add(Tag.objects.create(name="kept"))
publish(Study.objects.all(), "CC0-1.0", "")
Job.objects.update(worker="")
"""


def command(site, words):
    return site.run(*shlex.split(words.format(folder=site.folder)), "--json")


def python(site, code):
    script = f"from qnet_site.startup import setup\nsetup()\n{code}\nprint('{{}}')"
    site.finish(site.spawn(sys.executable, "-c", script))


def write_scenario(site, name, scenario):
    (site.folder / name).write_text(json.dumps(scenario_document(scenario)))


def everything(site):
    """At least one row in every table."""
    equipped = replace(grid(3), duplex=True, modes=MODES, protected=(("N1", "N2"),))
    write_scenario(site, "equipped.json", equipped)
    command(site, "solve {folder}/equipped.json --candidates free --save")
    (site.folder / "study.toml").write_text(EVERYTHING)
    command(site, "study {folder}/study.toml")
    command(site, "anneal grid:3 --decompose --sampler sa --rounds 2 --reads 2")
    command(site, "control grid:3 --steps 2 --fail N1 N2")
    command(site, "scaling --nodes 3 --accuracy 1 --hardware zephyr --embedding-timeout 0.1")


def encodings(site):
    """QUBOs that rest on the candidates, the dominance rule and the bounds; samples to draw again;
    long decimals; and a loop that loses demands and has a step left to take.
    """
    demands = [("A", "B", 60), ("A", "C", 40), ("B", "C", 60), ("D", "C", 100 / 3)]
    write_scenario(site, "long.json", line(*demands))
    write_scenario(site, "long-tight.json", line(*demands, km=600, max_circuits=1))
    write_scenario(site, "tight.json", random_scenario(TIGHT_SEED, 4, 6))
    (site.folder / "study.toml").write_text(ENCODINGS)
    command(site, "study {folder}/study.toml")
    command(site, "anneal {folder}/tight.json --sampler sa --accuracy 2 --reads 20")
    command(site, "solve {folder}/long.json --save")
    command(site, "solve {folder}/long-tight.json --save")
    command(site, "control {folder}/long.json --steps 2 --fail-node C")
    python(site, QUEUE_A_FAILURE)
    python(
        site, "from django.contrib.sessions.models import Session\nSession.objects.all().delete()"
    )


TIGHT_SEED = 115
"""Of a random network whose limits bind, so that `qnet anneal` brings some of them back."""
SETS = {"": everything, "encodings": encodings}


def store(target, fill):
    with TemporaryDirectory() as name, Site(folder := Path(name), **StandIn().environment) as site:
        fill(site)
        python(site, CURATE)
        site.start("archive", 1, "-o", folder / "study.zip").wait()
        zipfile.ZipFile(folder / "study.zip").extractall(target / "archive")
        statements = sqlite3.connect(folder / "home" / "qnet.sqlite3").iterdump()
        (target / "database.sql").write_text("\n".join(statements) + "\n")


if __name__ == "__main__":
    version, *names = sys.argv[1:]
    for name in names or SETS:
        store(Path(__file__).with_name("stored") / f"{version}-{name}".rstrip("-"), SETS[name])
