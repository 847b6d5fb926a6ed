"""The settings that only the QPU and the emulator take. Importing this loads nothing heavy."""

from typing import Any, NamedTuple

from experimentdb.core.choice import Choice
from experimentdb.core.errors import InputError

QPU_WAIT_SECONDS = 600.0
MOST_REST_US = 10_000.0


class EmulatorModel(Choice):
    ADVANTAGE = "advantage"
    THERMAL = "thermal"


class Delays(NamedTuple):
    """D-Wave's two ways to let a chip rest between reads, under the names of its parameters."""

    reduce_intersample_correlation: bool = False
    """Rest for longer the longer the anneal was, so that the chip forgets the read."""
    readout_thermalization: float = 0.0
    """Rest for this many µs."""

    def checked(self) -> "Delays":
        if not 0 <= self.readout_thermalization <= MOST_REST_US:
            raise InputError(
                f"the readout thermalization must be 0 to {MOST_REST_US:,.0f} µs, "
                f"not {self.readout_thermalization}"
            )
        return Delays(bool(self.reduce_intersample_correlation), float(self.readout_thermalization))

    def keywords(self) -> dict[str, Any]:
        """Those that are set, for a sampler."""
        return {name: value for name, value in self._asdict().items() if value}

    def rest_us(self, anneal_us: float) -> float:
        """The time that they add to each read, by D-Wave's timing model. The longer one counts."""
        if not self.reduce_intersample_correlation:
            return self.readout_thermalization
        return max(self.readout_thermalization, 500 + (MOST_REST_US - 500) * anneal_us / 2000)


NO_DELAYS = Delays()
