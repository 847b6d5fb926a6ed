"""The docs' `sh` and `python` blocks run, and their `toml` blocks are studies.

`console` blocks need more than a test has.
"""

import re
import shlex

import pytest
import typer

from qnet.cli import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.M | re.S)
# A block that follows "`links.csv`:" is the content of a file of that name.
NAMED_FILE = re.compile(r"`([\w.]+)`:\n\n```\w*\n(.*?)^```", re.M | re.S)
LOCAL_SITE = "http://127.0.0.1:8000"


def run_qnet_lines(block, qnet, folder):
    """Run the lines of a shell block that call qnet. A line may end in `> FILE`."""
    for line in block.splitlines():
        if not line.startswith("qnet "):
            continue
        command, _, output = line.partition(" > ")
        _program, *arguments = shlex.split(command, comments=True)
        run = qnet(*arguments)
        assert run.status == 0, (line, run.err)
        if output:
            (folder / output.split()[0]).write_text(run.out)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_a_page_runs(page, qnet, inline_workers, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    text = page.read_text()
    for name, content in NAMED_FILE.findall(text):
        (tmp_path / name).write_text(content)
    for kind, block in BLOCK.findall(text):
        if kind == "python":
            if "127.0.0.1:8000" in block:
                block = block.replace(LOCAL_SITE, request.getfixturevalue("live_server").url)
            exec(block, {})
        elif kind == "toml":
            (tmp_path / "block.toml").write_text(block)
            assert qnet("study", "block.toml", "--dry-run").status == 0
        else:
            run_qnet_lines(block, qnet, tmp_path)


def test_every_link_leads_to_a_file():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_every_command_and_option_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    commands = typer.main.get_command(app).commands
    flags = {
        max(option.opts, key=len)
        for command in commands.values()
        for option in command.params
        if option.opts[0].startswith("-")
    }
    # Whole words count, so that `--fail-node` does not document `--fail`.
    assert set(commands) - set(re.findall(r"qnet ([\w-]+)", text)) == set()
    assert flags - set(re.findall(r"--[\w-]+", text)) == set()
