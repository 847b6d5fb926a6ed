"""`make bench` prints every figure of docs/benchmarks.md.

`make bench ARGS=kernel` runs one part, and `make bench ARGS=solvers.gaps` one function of a part.
"""

import sys
from importlib import import_module

PARTS = (
    "solvers",
    "large",
    "equipment",
    "spectrum",
    "control",
    "reading",
    "kernel",
    "emulator",
    "tiles",
    "embeddings",
    "encodings",
    "paper",
    "campaign",
)

for part in sys.argv[1:] or PARTS:
    module, _, function = part.partition(".")
    if module not in PARTS:
        sys.exit(f"choose from {', '.join(PARTS)}")
    getattr(import_module(f"benchmarks.{module}"), function or "main")()
