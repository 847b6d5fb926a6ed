"""What each bit of a QUBO stands for in the network. It is read off the decoder and the couplings."""

from typing import NamedTuple

from experimentdb.core.errors import count
from networks.core.candidates.routes import split_backup
from networks.core.model.program import block_slices
from networks.core.scenario import Path
from qubo.core.encoding import Encoding


class Meaning(NamedTuple):
    text: str
    paths: tuple[Path, ...] = ()
    """The circuit paths to show for it on a map."""


class _Reader:
    def __init__(self, encoding: Encoding) -> None:
        self._problem = problem = encoding.problem
        names = [node.name for node in problem.scenario.nodes]
        self._paths = [tuple(names[k] for k in path) for path in problem.candidates.circuit_paths]
        self._terms = encoding.decoder.matrix.tocsc()
        self._couplings = encoding.qubo.symmetric()
        self._touched: dict[int, set[Path]] = {}
        """For each bit that the decoder reads, the bundles whose load or circuits it changes."""

    def of_decoded(self, bit: int) -> Meaning | None:
        terms = self._terms
        if bit >= terms.shape[1] or terms.indptr[bit] == terms.indptr[bit + 1]:
            return None
        own = slice(terms.indptr[bit], terms.indptr[bit + 1])
        weights = dict(zip(terms.indices[own].tolist(), terms.data[own].tolist(), strict=True))
        raised = max(weights, key=weights.__getitem__)
        routes = self._problem.candidates.routes
        if raised >= routes:
            meaning = self._of_circuits(raised - routes, weights[raised])
            touched = list(meaning.paths)
        else:
            meaning = self._of_routes(raised, [route for route in weights if weights[route] < 0])
            touched = [leg for route in weights if route < routes for leg in self._legs(route)]
        self._touched[bit] = set(map(self._problem.scenario.bundle, touched))
        return meaning

    def _legs(self, route: int) -> list[Path]:
        return [self._paths[leg] for leg in self._problem.candidates.legs_of(route)]

    def _route_text(self, route: int) -> str:
        ways = (
            " | ".join(map(" > ".join, legs)) for legs in split_backup(self._legs(route)) if legs
        )
        return ", with the backup ".join(ways)

    def _of_routes(self, taken: int, given_up: list[int]) -> Meaning:
        demand = self._problem.scenario.demands[self._problem.candidates.route_demand[taken]]
        text = f"At 1, the demand {demand.source} → {demand.target} takes {self._route_text(taken)}"
        text += "".join(f" in place of {self._route_text(route)}" for route in given_up)
        return Meaning(text, tuple(self._legs(taken)))

    def _of_circuits(self, kind: int, number: int) -> Meaning:
        bundles = self._problem.bundles
        path = self._paths[bundles.lead[bundles.kind_bundle[kind]]]
        mode = self._problem.scenario.exact_modes.modes[bundles.kind_mode[kind]].name
        of_mode = f" of mode {mode}" if mode else ""
        return Meaning(
            f"At 1, it switches on {count(number, 'circuit')}{of_mode} on {' > '.join(path)}",
            (path,),
        )

    def of_helper(self, bit: int, block: str) -> Meaning:
        """A helper serves whatever all the decoded bits that it is coupled to have in common."""
        couplings = self._couplings
        neighbours = couplings.indices[couplings.indptr[bit] : couplings.indptr[bit + 1]].tolist()
        touched = [self._touched[other] for other in neighbours if other in self._touched]
        name = f"A helper bit ({block})"
        if not touched:
            return Meaning(name)
        if "transceivers" not in block and (paths := sorted(set.intersection(*touched))):
            where = " or ".join(map(" > ".join, paths))
            return Meaning(f"{name} for the load on {where}", tuple(paths))
        ends = ({end for path in own for end in (path[0], path[-1])} for own in touched)
        if nodes := sorted(set.intersection(*ends)):
            text = f"{name} for the transceivers at {' or '.join(nodes)}"
            return Meaning(text, tuple((node,) for node in nodes))
        return Meaning(name)


def meanings(encoding: Encoding) -> list[Meaning]:
    """For each bit, what it means."""
    reader = _Reader(encoding)
    decoded = [reader.of_decoded(bit) for bit in range(encoding.qubo.size)]
    block_of = {
        bit: name
        for name, bits in block_slices(encoding.qubo.blocks).items()
        for bit in range(bits.start, bits.stop)
    }
    return [
        meaning or reader.of_helper(bit, block_of.get(bit, "no block"))
        for bit, meaning in enumerate(decoded)
    ]
