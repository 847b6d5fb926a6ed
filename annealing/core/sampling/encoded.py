"""A QUBO for any dimod sampler, and the samples that come back from one."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import dimod
import numpy as np

from annealing.core.sampling.external import checked_spins
from annealing.core.sampling.samples import NO_REPAIR, Samples, cheapest, check, routes_selected
from experimentdb.core.arrays import Bits, Ints
from experimentdb.core.errors import count
from experimentdb.core.notebook import facts_html
from networks.core.numbered_routes import plan_for
from networks.core.plan import Plan
from qubo.core.encoding import Encoding, kinds_broken
from qubo.core.qubo import in_slices
from qubo.core.registry import Formulation

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False)
class DecodedSamples:
    """The distinct samples of a QUBO, checked in exact arithmetic.

    Feasible ones come first, from the cheapest. The others follow from the lowest energy.
    """

    _encoded: Encoding
    _samples: Samples

    def __len__(self) -> int:
        return len(self._samples.occurrences)

    @property
    def reads(self) -> int:
        """All reads. A sample counts as often as it occurred."""
        return int(self._samples.occurrences.sum())

    @property
    def feasible_reads(self) -> int:
        return int(self._samples.occurrences[self._samples.feasible].sum())

    @property
    def bits(self) -> Bits:
        """One row of 0 and 1 per sample, in the order of the QUBO's variables."""
        return np.unpackbits(self._samples.packed, axis=1, count=self._encoded.qubo.size)

    @cached_property
    def best(self) -> Plan | None:
        """The verified plan of the cheapest feasible sample; None if no sample is feasible.

        It has that sample's routes, and the circuits that the true demands need on them. So it can
        cost less than the sample, whose demands are rounded up.
        """
        problem = self._encoded.problem
        packed = self._samples.packed[self._samples.feasible]
        if not len(packed):
            return None
        width = self._encoded.qubo.size + problem.candidates.routes
        finalists = [self._cheapest(packed[rows]) for rows in in_slices(len(packed), width)]
        return plan_for(problem.unrounded, cheapest(problem, np.array(finalists)))

    def to_dataframe(self) -> "pd.DataFrame":
        """One row per distinct sample. docs/library.md explains the columns."""
        import pandas as pd

        samples = self._samples
        repaired = pd.Series(pd.array(samples.repaired_cost))
        return pd.DataFrame(
            {
                "energy": samples.energy,
                "occurrences": samples.occurrences,
                "feasible": samples.feasible,
                "cost": samples.cost,
                "breaks": [", ".join(kinds_broken(flags)) for flags in samples.broken.tolist()],
                "repaired_cost": repaired.mask(repaired == NO_REPAIR),
                "chain_break_fraction": samples.chain_breaks,
                **({} if samples.copy is None else {"copy": samples.copy}),
            }
        )

    def __repr__(self) -> str:
        return f"<DecodedSamples: {self._in_words()}>"

    def _repr_html_(self) -> str:
        first_rows = self.to_dataframe().head(_ROWS_SHOWN).to_html()
        return f"<p>{self._in_words()}</p>{first_rows}"

    def _in_words(self) -> str:
        best = f"; the best plan has {self.best.size_in_words}" if self.best else ""
        return (
            f"{count(self.reads, 'read')}, {len(self):,} distinct, "
            f"{self.feasible_reads:,} feasible{best}"
        )

    def _cheapest(self, packed: Bits) -> Ints:
        """The cheapest choice of routes among these feasible samples."""
        bits = np.unpackbits(packed, axis=1, count=self._encoded.qubo.size)
        selected = self._encoded.decode(bits).selected
        return cheapest(self._encoded.problem, routes_selected(selected))


@dataclass(frozen=True, eq=False, repr=False)
class EncodedScenario:
    """A scenario's QUBO, with the way back from its samples to plans."""

    formulation: Formulation
    _encoded: Encoding

    @property
    def bqm(self) -> dimod.BinaryQuadraticModel:
        """A new binary model of the QUBO, whose variables are 0, 1, 2 and so on."""
        return self._encoded.qubo.to_bqm()

    def decode(self, sampleset: dimod.SampleSet) -> DecodedSamples:
        """Decode and check samples of `bqm`.

        Args:
            sampleset: Its columns may be in any order, and its values binary or spins. Its
                energies are not used: they are computed again.

        Raises:
            InputError: If its variables are not those of `bqm`.
        """
        size = self._encoded.qubo.size
        if size == 0 and isinstance(sampleset, dimod.SampleSet) and not sampleset.variables:
            # Most samplers give no row for a model without variables, which has just one state.
            bits = np.empty((max(int(sampleset.record.num_occurrences.sum()), 1), 0), np.uint8)
        else:
            bits = (checked_spins(sampleset, range(size), "the sample set") > 0).view(np.uint8)
        samples = check(self._encoded, bits, np.zeros(len(bits)), None)
        return DecodedSamples(self._encoded, samples)

    def __repr__(self) -> str:
        qubo = self._encoded.qubo
        return (
            f"<EncodedScenario {self._encoded.problem.scenario.name!r}, "
            f"{self.formulation.encoding} encoding at accuracy {self.formulation.accuracy}: "
            f"{count(qubo.size, 'bit')}, {count(len(qubo.couplings), 'coupling')}>"
        )

    def _repr_html_(self) -> str:
        qubo = self._encoded.qubo
        facts = {
            "encoding": self.formulation.encoding,
            "accuracy": self.formulation.accuracy,
            "penalty": self.formulation.penalty or "auto",
            "candidate routes": self._encoded.problem.candidates.routes,
            "bits": qubo.size,
            "couplings": len(qubo.couplings),
        }
        return facts_html(f"QUBO of {self._encoded.problem.scenario.name}", facts)
