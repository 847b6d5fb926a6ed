"""Where the `qnet` script of release 0.1.0 looks for the command line, which is in qnet.cli."""

from qnet.cli import app, main

__all__ = ["app", "main"]
