"""What a unit's name and transactions say of how it is registered."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

from isem_emulator.market import queries
from isem_emulator.market.calendar import LOCAL
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.offers import CodDetail, DemandOffer, GenOffer
from isem_emulator.market.registry import Kind
from isem_emulator.market.technical import DemandTechnicalOffer, GenTechnicalOffer
from isem_emulator.tools.importing.notifications import ramps, steps
from isem_emulator.tools.importing.ramps import own_route


class Clue(NamedTuple):
    # The strongest clue wins, and among equals the most frequent.
    strength: int
    value: str
    reason: str


# A clue below PROOF fits other values too, and makes a guess.
NOTHING, HINT, LIKELY, TELLING, PROOF = range(5)

_DEMAND = (
    DemandOffer,
    DemandTechnicalOffer,
    queries.DemandOfferQuery,
    queries.DemandTechnicalOfferQuery,
)
_GENERATOR = (GenOffer, GenTechnicalOffer, queries.GenOfferQuery, queries.GenTechnicalOfferQuery)
# What people call each kind. A hydro station may be pumped, so that comes first.
_WORDS = {
    "pumped_storage": r"pump\w*",
    "battery": r"batter\w+|bess",
    "wind": r"wind(farm)?",
    "solar": "solar|pv",
    "demand_side": "demand|dsu",
    "energy_limited": "hydro",
    "dispatchable": "gas|ccgt|ocgt|coal|oil|distillate|peat|biomass",
}
# A day that has this many different values follows the weather rather than a plan.
_MANY_VALUES = 10


@dataclass
class UnitEvidence:
    name: str
    # The clues are grouped by the registry key that they bear on.
    clues: dict[str, Counter[Clue]] = field(default_factory=dict)

    def add(self, key: str, clue: Clue) -> None:
        self.clues.setdefault(key, Counter())[clue] += 1

    def described(self, text: str) -> None:
        """A table's word for the unit's plant."""
        exact = re.sub(r"[ -]", "_", text.lower())
        if exact in get_args(Kind):
            self.add("kind", Clue(PROOF, exact, "a table says so"))
        elif kind := _kind_called(text):
            self.add("kind", Clue(TELLING, kind, f"a table calls it {text[:30]!a}"))

    def saw(self, model: object, *, levels: bool = False) -> None:
        """With `levels` it comes from one MW for each row, which any unit's plan may be kept as."""
        for clue in _kinds(model):
            self.add("kind", clue)
        if isinstance(model, PhysicalNotification):
            for clue in _curve_types(model, levels):
                self.add("pn_curve", clue)
        if weather := _weather(model):
            self.add("weather", weather)
        if isinstance(model, GenTechnicalOffer | DemandTechnicalOffer) and own_route(model):
            self.add("pn_curve", Clue(LIKELY, "A01", "it has ramp rates"))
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
        if best.value == "non_dispatchable" and best.strength < PROOF:
            return self.conclusion("weather") or best
        return best


def _kind_called(text: str) -> str | None:
    words = re.sub(r"[\W\d_]", " ", text.lower())
    return next((kind for kind, word in _WORDS.items() if re.search(rf"\b({word})\b", words)), None)


def _weather(model: object) -> Clue | None:
    """It only tells wind from sun, for a unit that is known not to be dispatchable."""
    if isinstance(model, PhysicalNotification):
        day = [(each.start_time, each.start_mw) for each in model.intervals]
    elif isinstance(model, GenOffer):
        day = [(each.start_time, each.maximum_mw) for each in model.forecast]
    else:
        return None
    night = [mw for time, mw in day if time.astimezone(LOCAL).hour in (23, 0, 1, 2)]
    if not night or len({mw for _, mw in day}) < _MANY_VALUES:
        return None
    if any(night):
        return Clue(LIKELY, "wind", "it has no costs, and its MW varies by day and by night")
    return Clue(LIKELY, "solar", "it has no costs, and its MW varies by day and is 0 at night")


def _from_name(name: str, key: str) -> Iterator[Clue]:
    prefix, _, number = name.upper().partition("_")
    if key == "kind" and prefix == "DSU":
        yield Clue(NOTHING, "demand_side", "from its name")
    elif key == "kind" and (kind := _kind_called(name)) in ("battery", "wind", "solar"):
        yield Clue(TELLING, str(kind), "from its name")
    elif key == "kind":
        yield Clue(NOTHING, "dispatchable", "no offer shows its kind")
    elif key == "pn_curve":
        yield Clue(NOTHING, "A01", "no PN of it ramps or steps")
    elif key == "jurisdiction" and number.isdigit() and number.startswith("5"):
        yield Clue(NOTHING, "NI", "its number starts with 5")


def _curve_types(pn: PhysicalNotification, levels: bool) -> Iterator[Clue]:
    if pn.curve_type:
        yield Clue(PROOF, pn.curve_type, f"its PN says {pn.curve_type}")
        return
    if ramps(pn.intervals):
        yield Clue(PROOF, "A01", "its PN ramps")
    if steps(pn.intervals) and levels:
        yield Clue(HINT, "A04", "its table has levels; a unit that ramps between them is A01")
    elif steps(pn.intervals):
        yield Clue(PROOF, "A04", "its PN steps")


def _kinds(model: object) -> Iterator[Clue]:
    if isinstance(model, _DEMAND):
        yield Clue(PROOF, "demand_side", "it has demand side transactions")
    elif isinstance(model, _GENERATOR):
        yield Clue(HINT, "dispatchable", "a generator, but no offer shows its kind")
    if isinstance(model, GenTechnicalOffer) and model.pump_parameters:
        yield Clue(PROOF, "pumped_storage", "it has pump_parameters")
    if isinstance(model, PhysicalNotification) and any(s.end_mw <= -1 for s in model.intervals):
        yield Clue(LIKELY, "battery", "its PN goes below 0 MW, as pumped storage's also may")
    if not isinstance(model, GenOffer):
        return
    if model.pump_storage_detail:
        yield Clue(PROOF, "pumped_storage", "it sends pump_storage_detail")
    elif model.energy_limit_detail:
        yield Clue(PROOF, "energy_limited", "it sends energy_limit_detail")
    elif _below_zero(model) and any(cod.no_load_cost == 0 for cod in model.cod_detail):
        yield Clue(TELLING, "pumped_storage", "it runs below 0 MW, and its no-load cost is 0")
    elif _below_zero(model):
        yield Clue(TELLING, "battery", "it runs below 0 MW, and has no pumping costs")
    else:
        yield from filter(None, map(_kind_by_costs, model.cod_detail))


def _below_zero(offer: GenOffer) -> bool:
    return any(min(each.minimum_output_mw, each.minimum_mw) < 0 for each in offer.forecast)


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
