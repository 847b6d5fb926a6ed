"""The families of D-Wave's graphs that the emulator offers. Importing this loads nothing heavy."""

from experimentdb.core.choice import Choice


class Family(Choice):
    PEGASUS = "pegasus"
    ZEPHYR = "zephyr"
