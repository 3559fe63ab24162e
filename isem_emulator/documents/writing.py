"""Models to elements."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from lxml import etree

from isem_emulator.documents.mapping import MODELS, layout
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.values import written
from isem_emulator.market.transactions import Header

_NEED_DATE_TYPE = ("sem_gen_technical_offer", "sem_demand_technical_offer")


def request(
    operation: str, trading_date: date, participant_name: str, user_name: str, models: Iterable[Any]
) -> Element:
    """A whole `bids_offers` document; `operation` is `market_submit` or `market_query`."""
    root = etree.Element("bids_offers")
    header = Header(
        trading_date=trading_date, participant_name=participant_name, user_name=user_name
    )
    root.append(header_element(operation, header, models))
    etree.indent(root)
    return root


def header_element(operation: str, header: Header, models: Iterable[Any]) -> Element:
    element = etree.Element(operation)
    fill(element, header)
    for model in models:
        child = etree.SubElement(element, element_name(operation, model))
        fill(child, model)
        child.set("version_no", "1.0")
        if child.tag in _NEED_DATE_TYPE:
            element.set("date_type", "SUBMISSION")
    return element


def element_name(operation: str, model: object) -> str:
    for name, kind in MODELS[operation].items():
        if isinstance(model, kind):
            return name
    raise invalid(f"a {operation} cannot hold a {type(model).__name__}")


def fill(element: Element, model: Any) -> None:
    for field, wrapper, name, _, kind, repeated in layout(model.__class__).slots:
        value = getattr(model, field)
        if value is None or (repeated and not value):
            continue
        parent = etree.SubElement(element, wrapper) if wrapper else element
        if kind is None:
            try:
                parent.set(name, written(value))
            except ValueError as error:
                raise invalid(f'attribute "{name}" has a bad value: {error}') from None
            continue
        for each in value if repeated and isinstance(value, Iterable) else (value,):
            if not isinstance(each, kind):
                raise invalid(f"{field} takes {kind.__name__}, not {type(each).__name__}")
            fill(etree.SubElement(parent, name), each)
