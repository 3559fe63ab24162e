"""Where each field of a model stands in XML.

A field is the attribute or child element of its own name, unless `_PATHS` says otherwise.
"""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin

from isem_emulator.documents.values import READERS, read_end_date
from isem_emulator.market import queries
from isem_emulator.market.notifications import PhysicalNotification
from isem_emulator.market.offers import CodDetail, DemandOffer, GenOffer
from isem_emulator.market.technical import (
    DemandTechnicalOffer,
    GenTechnicalOffer,
    TechnicalOfferChoice,
)

# Both in the order in which the typed service holds them.
SUBMITTED: dict[str, type] = {
    "sem_gen_offer": GenOffer,
    "sem_demand_offer": DemandOffer,
    "sem_gen_technical_offer": GenTechnicalOffer,
    "sem_demand_technical_offer": DemandTechnicalOffer,
    "sem_technical_offer_choice": TechnicalOfferChoice,
    "sem_pn_submit": PhysicalNotification,
}
QUERIED: dict[str, type] = {
    "sem_gen_offer": queries.GenOfferQuery,
    "sem_demand_offer": queries.DemandOfferQuery,
    "sem_gen_technical_offer": queries.GenTechnicalOfferQuery,
    "sem_demand_technical_offer": queries.DemandTechnicalOfferQuery,
    "sem_technical_offer_choice": queries.TechnicalOfferChoiceQuery,
    "sem_pn_query": queries.PnQuery,
}
MODELS = {"market_submit": SUBMITTED, "market_query": QUERIED}

# The live market's elements for a cod_detail of each type.
LIVE_COD = {"cod_complex_detail": "COMPLEX", "cod_simple_detail": "SIMPLE"}

_PATHS = {
    "external_id": "identifier/external_id",
    "OfferQuery.day_type": "standing/day_type",
    "inc_curve": "inc_curve_detail/point",
    "dec_curve": "dec_curve_detail/point",
    "no_load_cost": "no_load_cost/value",
    "shutdown_cost": "shutdown_cost/value",
    "points": "point",
    "deloading": "deloading/point",
    "restricted_region": "restricted_region/region",
    "min_off_time": "off_time/min",
    "minimum_stable_generation": "minimum_stable_generation/quantity",
    "intervals": "pn_interval",
}
_END_DATES = ("expiry_date", "valid_to")


class Slot(NamedTuple):
    field: str
    # The child element that holds it, if it is not directly on the model's own element.
    wrapper: str
    name: str
    # An attribute has a reader; an element has a model.
    read: Callable[[str], Any] | None
    model: type | None
    repeated: bool


class Layout(NamedTuple):
    slots: tuple[Slot, ...]
    attributes: dict[str, tuple[str, Callable[[str], Any]]]
    children: dict[str, Slot]


@cache
def layout(model: type) -> Layout:
    slots = [_slot(model, field.name, field.type) for field in fields(model)]
    # Of the children, only a query's standing is declared out of the schema's order.
    slots.sort(key=lambda slot: "standing" not in (slot.wrapper, slot.name))
    attributes = {s.name: (s.field, s.read) for s in slots if s.read and not s.wrapper}
    children = {s.wrapper or s.name: s for s in slots if s.model or s.wrapper}
    for slot in slots:
        if slot.model is CodDetail:
            children |= dict.fromkeys(LIVE_COD, slot)
    return Layout(tuple(slots), attributes, children)


def _slot(model: type, field: str, hint: Any) -> Slot:
    keys = (*(f"{base.__name__}.{field}" for base in model.__mro__), field)
    wrapper, _, name = next((_PATHS[key] for key in keys if key in _PATHS), field).rpartition("/")
    repeated = get_origin(hint) is tuple
    if repeated or get_origin(hint) in (Union, UnionType):
        hint = next(each for each in get_args(hint) if each is not NoneType)
    if isinstance(hint, type) and is_dataclass(hint):
        return Slot(field, wrapper, name, None, hint, repeated)
    read = _one_of(get_args(hint)) if get_origin(hint) is Literal else READERS[hint]
    return Slot(
        field, wrapper, name, read_end_date if field in _END_DATES else read, None, repeated
    )


def _one_of(allowed: tuple[str, ...]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in allowed:
            raise ValueError(f"it is not one of {', '.join(allowed)}")
        return text

    return read
