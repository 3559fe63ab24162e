"""What a unit's transactions give away about how it is registered."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from isem_emulator.market import queries
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.offers import CodDetail, DemandOffer, GenOffer
from isem_emulator.market.technical import DemandTechnicalOffer, GenTechnicalOffer
from isem_emulator.tools.importing.notifications import ramps, steps


class Clue(NamedTuple):
    # The strongest clue wins, and among equals the most frequent.
    strength: int
    value: str
    reason: str


# A clue below PROOF fits other values too, and makes a guess.
NOTHING, HINT, LIKELY, PROOF = range(4)

_DEMAND = (
    DemandOffer,
    DemandTechnicalOffer,
    queries.DemandOfferQuery,
    queries.DemandTechnicalOfferQuery,
)
_GENERATOR = (GenOffer, GenTechnicalOffer, queries.GenOfferQuery, queries.GenTechnicalOfferQuery)


@dataclass
class UnitEvidence:
    name: str
    # The clues are grouped by the registry key that they bear on.
    clues: dict[str, Counter[Clue]] = field(default_factory=dict)

    def add(self, key: str, clue: Clue) -> None:
        self.clues.setdefault(key, Counter())[clue] += 1

    def saw(self, model: object) -> None:
        for clue in _kinds(model):
            self.add("kind", clue)
        if isinstance(model, PhysicalNotification):
            for clue in _curve_types(model):
                self.add("pn_curve", clue)
        if isinstance(model, GenOffer) and any(use.type == "SECONDARY" for use in model.fuel_use):
            self.add("dual_fuel", Clue(PROOF, "true", "it uses SECONDARY fuel"))

    def conclusion(self, key: str) -> Clue | None:
        """The best clue. It is a guess if another as strong says otherwise."""
        clues = self.clues.get(key, Counter()) + Counter(_from_name(self.name, key))
        if not clues:
            return None
        strongest = max(clue.strength for clue in clues)
        best, *others = (clue for clue, _ in clues.most_common() if clue.strength == strongest)
        if rival := next((clue for clue in others if clue.value != best.value), None):
            reason = f"{best.reason}, but also {rival.reason} ({rival.value})"
            return Clue(min(strongest, LIKELY), best.value, reason)
        return best


def _from_name(name: str, key: str) -> Iterator[Clue]:
    prefix, _, number = name.upper().partition("_")
    if key == "kind" and prefix == "DSU":
        yield Clue(NOTHING, "demand_side", "from its name")
    elif key == "kind":
        yield Clue(NOTHING, "dispatchable", "no offer shows its kind")
    elif key == "pn_curve":
        yield Clue(NOTHING, "A01", "no PN of it ramps or steps")
    elif key == "jurisdiction" and number.isdigit() and number.startswith("5"):
        yield Clue(NOTHING, "NI", "its number starts with 5")


def _curve_types(pn: PhysicalNotification) -> Iterator[Clue]:
    if pn.curve_type:
        yield Clue(PROOF, pn.curve_type, f"its PN says {pn.curve_type}")
        return
    if ramps(pn.intervals):
        yield Clue(PROOF, "A01", "its PN ramps")
    if steps(pn.intervals):
        yield Clue(PROOF, "A04", "its PN steps")


def _kinds(model: object) -> Iterator[Clue]:
    if isinstance(model, _DEMAND):
        yield Clue(PROOF, "demand_side", "it has demand side transactions")
    elif isinstance(model, _GENERATOR):
        yield Clue(HINT, "dispatchable", "a generator, but no offer shows its kind")
    if isinstance(model, GenTechnicalOffer) and model.pump_parameters:
        yield Clue(PROOF, "pumped_storage", "it has pump_parameters")
    if not isinstance(model, GenOffer):
        return
    if model.pump_storage_detail:
        yield Clue(PROOF, "pumped_storage", "it sends pump_storage_detail")
    elif model.energy_limit_detail:
        yield Clue(PROOF, "energy_limited", "it sends energy_limit_detail")
    elif any(each.minimum_output_mw < 0 for each in model.forecast):
        yield Clue(PROOF, "pumped_storage", "its minimum output is negative")
    else:
        yield from filter(None, map(_kind_by_costs, model.cod_detail))


def _kind_by_costs(cod: CodDetail) -> Clue | None:
    """Table 8's rules on curves and costs, read backwards."""
    if cod.no_load_cost is not None:
        # Pumped storage has zero costs, and its ALL standing data no pump_storage_detail.
        return Clue(PROOF if cod.no_load_cost else LIKELY, "dispatchable", "it has a no-load cost")
    if cod.startup_cost:
        return Clue(LIKELY, "zero_cost", "it has a start-up cost but no no-load cost")
    if not (cod.inc_curve and cod.dec_curve):
        return Clue(LIKELY, "non_dispatchable", "its offer lacks a curve")
    if cod.type == "SIMPLE":
        return None
    if any(point.price or point.quantity for point in cod.dec_curve):
        return Clue(LIKELY, "non_dispatchable", "its complex offer has no costs")
    return Clue(LIKELY, "zero_cost", "its complex offer has no costs and a zero dec curve")
