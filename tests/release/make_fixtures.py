"""`python -m tests.release.make_fixtures VERSION` stores a little of everything, as text."""

import sqlite3
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.processes import Site
from tests.stand_in import StandIn

STUDY = """name = "a little of everything"
network = "grid:6"
reads = 3
sampler = "sa"
cells = [
    { accuracy = 3, sampler = ["qpu", "sa"] },
    { network = "grid:3", encoding = "published" },
    { network = "grid:3", candidates = "wide", limits = "all" },
]
"""
CURATE = """
from qnet_site.startup import setup
setup()
from annealing.models import Study
from experimentdb.curation import publish
from experimentdb.models import Job, Tag
Study.objects.get().tags.add(Tag.objects.create(name="kept"))
publish(Study.objects.all(), "CC0-1.0", "")
Job.objects.update(worker="")
print("{}")
"""

if __name__ == "__main__":
    target = Path(__file__).with_name("stored") / sys.argv[1]
    with TemporaryDirectory() as name, Site(folder := Path(name), **StandIn().environment) as site:
        (folder / "study.toml").write_text(STUDY)
        site.run("study", folder / "study.toml", "--json")
        site.run(
            "anneal",
            "grid:3",
            "--decompose",
            "--sampler",
            "sa",
            "--rounds",
            2,
            "--reads",
            2,
            "--json",
        )
        site.run("control", "grid:3", "--steps", 2, "--fail", "N1", "N2", "--json")
        site.run(
            "scaling",
            "--nodes",
            3,
            "--accuracy",
            1,
            "--hardware",
            "zephyr",
            "--embedding-timeout",
            0.1,
            "--json",
        )
        site.finish(site.spawn(sys.executable, "-c", CURATE))
        site.start("archive", 1, "-o", folder / "study.zip").wait()
        zipfile.ZipFile(folder / "study.zip").extractall(target / "archive")
        (target / "database.sql").write_text(
            "\n".join(sqlite3.connect(folder / "home" / "qnet.sqlite3").iterdump()) + "\n"
        )
