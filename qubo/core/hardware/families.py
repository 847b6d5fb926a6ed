"""The families of D-Wave's graphs that the emulator offers. Importing this loads nothing heavy."""

from typing import TYPE_CHECKING

from experimentdb.core.choice import Choice

if TYPE_CHECKING:
    pass


class Family(Choice):
    PEGASUS = "pegasus"
    ZEPHYR = "zephyr"
