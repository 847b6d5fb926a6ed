"""A whole study as one zip file, and back. docs/api.md describes the format."""

from annealing.services.archive.annotations import Annotations
from annealing.services.archive.reading import read_archive
from annealing.services.archive.writing import write_archive

__all__ = ["Annotations", "read_archive", "write_archive"]
