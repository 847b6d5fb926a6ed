"""The words that select a method. Importing them loads nothing heavy."""

from experimentdb.core.choice import Choice


class Solver(Choice):
    AUTO = "auto"
    SEARCH = "search"
    HIGHS = "highs"


class ExportFormat(Choice):
    SCENARIO = "scenario"
    MPS = "mps"
    LP = "lp"
    BQM = "bqm"


class Traffic(Choice):
    NORMAL = "normal"
    GRAVITY = "gravity"


class DecimalMark(Choice):
    POINT = "point"
    COMMA = "comma"
