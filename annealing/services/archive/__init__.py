"""A whole study as one zip file, and back. docs/api.md describes the format."""

from annealing.services.archive.reading import read_archive
from annealing.services.archive.writing import write_archive

__all__ = ["read_archive", "write_archive"]
