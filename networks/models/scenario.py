"""Networks and their traffic."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from experimentdb.core.errors import ConsistencyError
from experimentdb.core.terms import Terms
from experimentdb.models import Personal, Record
from networks.core import scenario as plain
from networks.core.basics.modes import Mode
from networks.core.basics.outage import Outage
from networks.core.formats.sources import recognised_terms


class Topology(Personal):
    """Nodes with their transceivers, and the fibre links between them."""

    identity = ("nodes", "links", "coordinates")
    mutable = Personal.mutable | {"name", "source_licence", "source_citation"}
    source_paths = ("",)  # The empty lookup leads to the row itself.
    is_source_data = True

    name = models.CharField(
        max_length=200, help_text="That of the scenario with which it was stored, or made public."
    )
    nodes = models.JSONField(
        help_text="One list per node: [name, position or null, transceivers or null]."
    )
    links = models.JSONField(
        help_text="One list per link: [node, node, km]. A link carries light both ways."
    )
    coordinates = models.CharField(
        max_length=8,
        default=plain.Coordinates.DEGREES.value,
        help_text="What positions are: pos (degrees), xy_km, or xy (only for drawing).",
    )
    node_count = models.PositiveIntegerField(editable=False, help_text="The number of nodes.")
    link_count = models.PositiveIntegerField(editable=False, help_text="The number of links.")
    total_km = models.FloatField(editable=False, help_text="The total length of the links, in km.")
    source_licence = models.CharField(
        max_length=100,
        blank=True,
        help_text="The licence of its source, if known. It is published under no other.",
    )
    source_citation = models.TextField(
        blank=True, help_text="The credit that it, and all that rests on it, is published with."
    )

    class Meta:
        verbose_name_plural = "topologies"

    def __str__(self) -> str:
        return self.name

    def prepare(self) -> None:
        super().prepare()
        network = self.without_traffic()
        self.node_count = len(network.nodes)
        self.link_count = len(network.links)
        self.total_km = plain.exact_sum(link.km for link in network.links)
        link_ends = [link.ends for link in network.links]
        if not self.terms and (terms := recognised_terms(self.name, link_ends)):
            self.source_licence, self.source_citation = terms

    @property
    def terms(self) -> Terms | None:
        return Terms(self.source_licence, self.source_citation) if self.source_licence else None

    def without_traffic(self) -> plain.Scenario:
        nodes = tuple(
            plain.Node(name, position and tuple(position), transceivers)
            for name, position, transceivers in self.nodes
        )
        coordinates = plain.Coordinates(self.coordinates)
        return plain.Scenario(
            self.name, nodes, self.links, (), coordinates=coordinates, terms=self.terms
        )


class TrafficMatrix(Personal):
    """Directed demands between named nodes."""

    identity = ("demands",)
    source_paths = ("scenarios__topology", "steps__plan__scenario__topology")
    is_source_data = True

    demands = models.JSONField(help_text="One list per demand: [source, target, Gbit/s].")
    demand_count = models.PositiveIntegerField(editable=False, help_text="The number of demands.")
    total_gbps = models.FloatField(editable=False, help_text="The sum of the demands, in Gbit/s.")

    class Meta:
        verbose_name_plural = "traffic matrices"

    def __str__(self) -> str:
        return f"{self.demand_count} demands, {self.total_gbps:g} Gbit/s"

    def prepare(self) -> None:
        super().prepare()
        if not all(gbps >= 0 for _, _, gbps in self.demands):
            raise ConsistencyError("a demand is negative or no number")
        self.demand_count = len(self.demands)
        self.total_gbps = plain.exact_sum(gbps for _, _, gbps in self.demands)


class Scenario(Personal):
    """A topology, its traffic and its equipment: all that a plan must satisfy."""

    identity = ("topology", "traffic", "circuit_gbps", "reach_km", "max_circuits")
    identity_if_set = ("outage", "duplex", "modes", "protected")
    mutable = Personal.mutable | {"derived", "name"}
    source_paths = ("topology",)
    is_source_data = True

    name = models.CharField(max_length=200, help_text="The name that pages show for it.")
    topology = models.ForeignKey(
        Topology, models.PROTECT, related_name="scenarios", help_text="The network."
    )
    traffic = models.ForeignKey(
        TrafficMatrix, models.PROTECT, related_name="scenarios", help_text="Its demands."
    )
    circuit_gbps = models.FloatField(
        default=100,
        help_text="The traffic that one circuit carries, in Gbit/s (the paper's ξ). "
        "With modes, the largest rate that divides all of theirs.",
    )
    reach_km = models.FloatField(
        default=1000, help_text="The greatest length of a circuit in any mode, in km."
    )
    max_circuits = models.PositiveBigIntegerField(
        null=True,
        blank=True,
        help_text="The most parallel circuits on one path (the paper's ω_max); empty for no limit.",
    )
    duplex = models.BooleanField(
        default=False, help_text="Whether a circuit carries its rate in both directions."
    )
    modes = models.JSONField(
        default=list,
        blank=True,
        help_text="The ways to run a circuit, each with its `name`, `gbps`, `reach_km`, `cost` and `ghz`.",
    )
    protected = models.JSONField(
        default=list, blank=True, help_text="The demands that also get a backup, as pairs of nodes."
    )
    derived = models.BooleanField(
        default=False,
        help_text="Whether a control loop made it for one step. Lists leave those out.",
    )
    traffic_seed = models.PositiveIntegerField(
        null=True,
        blank=True,
        help_text="The seed that it was first read with, which generated demands follow.",
    )
    warnings = models.JSONField(
        default=list, blank=True, help_text="What was assumed, merged or dropped on reading."
    )
    outage = models.JSONField(
        default=dict,
        blank=True,
        help_text="If it is what failures left of a network: the `cuts`, `failed_nodes` and `unserved` demands.",
    )
    outage_from_steps = models.BooleanField(
        default=False,
        help_text="Whether an upgrade took the outage from a control step. The hash then leaves it out.",
    )
    unserved_count = models.PositiveIntegerField(
        default=0,
        editable=False,
        help_text="The number of demands that its outage leaves unserved.",
    )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("network", args=[self.pk])

    def prepare(self) -> None:
        super().prepare()
        self.__dict__.pop("core", None)  # The columns may have changed since it was cached.
        # Building the core also checks the demands against the nodes.
        self.unserved_count = len(self.core.outage.unserved)

    @classmethod
    def note_publication(cls, rows: models.QuerySet["Scenario"]) -> None:
        """A topology must not show the name of a scenario that stays private."""
        for topology, name in rows.filter(topology__published=False).values_list(
            "topology", "name"
        ):
            Topology.objects.filter(pk=topology).update(name=name)

    def parts(self) -> list[Record]:
        return [self.topology, self.traffic]

    def _identifying(self, name: str) -> Any:
        if name == "outage" and self.outage_from_steps:
            return None  # The row was hashed before an upgrade filled in its outage.
        if name in ("topology", "traffic"):
            # Whose they are is no part of the content.
            return getattr(self, name).content_address()
        return super()._identifying(name)

    @property
    def asked_count(self) -> int:
        """The number of demands asked for: its own, and those that its outage leaves unserved."""
        return self.traffic.demand_count + self.unserved_count

    @cached_property
    def references(self) -> dict[tuple[int | None, str], Record]:
        """The reference plans that this instance has looked up, by accuracy and candidate set."""
        return {}

    @cached_property
    def core(self) -> plain.Scenario:
        """This row as the plain dataclass that networks.core computes with."""
        core = replace(
            self.topology.without_traffic(),
            name=self.name,
            demands=self.traffic.demands,
            circuit_gbps=self.circuit_gbps,
            reach_km=self.reach_km,
            max_circuits=self.max_circuits,
            duplex=self.duplex,
            modes=tuple(Mode(**mode) for mode in self.modes),
            protected=self.protected,
            warnings=tuple(self.warnings),
            outage=Outage.from_document(self.outage),
        )
        object.__setattr__(core, "stored_as", self.content_hash)  # The dataclass is frozen.
        return core
