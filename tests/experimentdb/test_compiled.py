"""The cache of compiled code notices every change that a kernel rests on."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

MODULES = {
    "constants": "STEP = 1",
    "innermost": """
from experimentdb.core.compiled import merged
from constants import STEP
@merged
def stepped(x):
    return x + STEP + 10
""",
    "between": """
from experimentdb.core.compiled import merged
import innermost
@merged
def passed_on(x):
    return innermost.stepped(x)
""",
    "kernel": """
from experimentdb.core.compiled import compiled
from between import passed_on
@compiled
def answer(x):
    return passed_on(x)
""",
}


def answer_and_cache_hits(folder):
    program = "from kernel import answer; print(answer(0), len(answer.stats.cache_hits))"
    settings = {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(folder / "cache")}
    printed = subprocess.check_output(
        [sys.executable, "-B", "-c", program], cwd=folder, env=os.environ | settings
    )
    return tuple(map(int, printed.split()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "old", "new", "expected"),
    [("innermost", "10", "20", 21), ("constants", "1", "2", 12)],
)
def test_a_change_far_from_the_kernel_is_compiled(tmp_path, module, old, new, expected):
    for name, source in MODULES.items():
        (tmp_path / f"{name}.py").write_text(source)
    assert answer_and_cache_hits(tmp_path) == (11, 0)
    assert answer_and_cache_hits(tmp_path) == (11, 1)
    (tmp_path / f"{module}.py").write_text(MODULES[module].replace(old, new))
    assert answer_and_cache_hits(tmp_path) == (expected, 0)
