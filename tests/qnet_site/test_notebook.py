"""qnet in a real Jupyter kernel, which runs every cell under an event loop."""

import re
import sys

import nbformat
import pytest
from nbclient import NotebookClient

from tests.processes import Site, postgresql_database
from tests.support import ROOT

[TUTORIAL] = re.findall(
    r"^```python\n(.*?)^```", (ROOT / "docs" / "tutorial.md").read_text(), re.M | re.S
)
SETUP = "from qnet_site.startup import setup\nsetup()\n"
COUNT_READS = "print(Sample.objects.to_dataframe('occurrences').occurrences.sum())"
QUERY_UNDER_EVENT_LOOP = """
import asyncio, json
from django.contrib.auth.models import User
from django.core.exceptions import SynchronousOnlyOperation

async def query():
    try:
        User.objects.count()
    except SynchronousOnlyOperation:
        return "refused"
    return "allowed"

print(json.dumps(asyncio.run(query())))
"""


@pytest.fixture(params=["SQLite", pytest.param("PostgreSQL", marks=pytest.mark.slow)])
def site(request, tmp_path):
    with Site(tmp_path) as site:
        if request.param == "PostgreSQL":
            site.environment["DATABASE_URL"] = site.enter_context(postgresql_database())
        yield site


def execute(site, notebook):
    # The kernel is this environment's Python, without the user's IPython profile.
    environment = site.environment | {"IPYTHONDIR": str(site.folder / "ipython")}
    client = NotebookClient(notebook, timeout=90)
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    client.execute(env=environment, cwd=ROOT, cleanup_kc=True)


def run_notebook(site, *cells):
    """Run the cells in a new kernel, and give what each printed. An error in a cell is raised."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    execute(site, notebook)
    return [
        "".join(output.text for output in cell.outputs if output.get("name") == "stdout").strip()
        for cell in notebook.cells
    ]


@pytest.mark.slow
def test_the_tutorial_and_later_cells_read_what_a_command_stored(site):
    options = ("--accuracy", 2, "--sampler", "sa", "--reads", 30, "--json")
    stored = site.run("anneal", "grid:4", *options)["experiment"]

    tutorial, later, after_second_setup, after_await = run_notebook(
        site,
        TUTORIAL,
        COUNT_READS,
        SETUP + COUNT_READS,
        f"import asyncio\nawait asyncio.sleep(0)\n{COUNT_READS}",
    )

    assert re.search(rf"^grid:4 +sa +{stored['best_raw_cost']} +\d+$", tutorial, re.M)
    assert later == "30"
    assert after_second_setup == "30"
    assert after_await == "30"


@pytest.mark.slow
def test_the_notebook_in_the_docs_runs(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "own_sampler.ipynb", as_version=4)
    nbformat.validate(notebook)
    with Site(tmp_path) as site:
        execute(site, notebook)
        stored = site.value("SELECT count(*) FROM annealing_submission")
    shown = {
        kind
        for cell in notebook.cells
        for one in cell.get("outputs", ())
        for kind in one.get("data", ())
    }
    assert stored == 3
    assert shown >= {"text/html", "application/vnd.plotly.v1+json"}


@pytest.mark.slow
def test_a_notebook_makes_the_tables_and_a_later_cell_writes_to_them(site):
    run_notebook(
        site,
        SETUP,
        "from networks.core.generated.grid import grid\nfrom networks.services.scenarios import store_scenario",
        "store_scenario(grid(3))",
    )
    assert site.value("SELECT count(*) FROM networks_scenario") == 1


@pytest.mark.slow
def test_a_process_without_an_event_loop_keeps_djangos_guard(tmp_path):
    with Site(tmp_path) as site:
        script = site.spawn(sys.executable, "-c", SETUP + QUERY_UNDER_EVENT_LOOP)
        assert site.finish(script) == "refused"


@pytest.mark.slow
def test_a_program_that_a_cell_starts_keeps_djangos_guard(tmp_path, write):
    script = write(SETUP + QUERY_UNDER_EVENT_LOOP, "script.py")
    with Site(tmp_path) as site:
        _, printed = run_notebook(site, SETUP, f"!{sys.executable} {script}")
    assert printed == '"refused"'
