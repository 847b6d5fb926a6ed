"""A user's file that hides one of qnet's packages is named."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT


def importing_qnet_in(folder):
    return subprocess.run(
        [sys.executable, "-c", "import qnet"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize(
    "file", ["qubo.py", "networks.py", "experimentdb.py", "annealing/__init__.py"]
)
def test_a_file_of_the_same_name_is_named_and_not_run(tmp_path, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('mine')")
    run = importing_qnet_in(tmp_path)
    assert f"ImportError: {tmp_path / file} hides qnet's own package" in run.stderr
    assert run.stdout == ""


def test_a_folder_of_data_hides_nothing(tmp_path):
    (tmp_path / "networks").mkdir()
    assert importing_qnet_in(tmp_path).returncode == 0
