"""Maps the other spellings of the specification and the vendor onto the schema's."""

from collections.abc import Iterator

from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import violation
from isem_emulator.errors import InvalidDocumentError
from isem_emulator.findings import Finding
from isem_emulator.rules.document import OTHER_SPELLING

HEADERS = ("market_submit", "market_query")
OFFERS = ("sem_gen_offer", "sem_demand_offer")

ELEMENTS = {
    "sem_dem_technical_offer": "sem_demand_technical_offer",
    "sem_gen_technical_offer_choice": "sem_technical_offer_choice",
}
# By element and name; "*" is any element.
_ATTRIBUTES = {
    ("*", "version_number"): "version_no",
    ("market_submit", "date"): "trading_date",
    ("market_query", "date"): "trading_date",
    ("standing", "type"): "day_type",
    ("startup_cost", "startup_cost_hot"): "hot",
    ("startup_cost", "startup_cost_warm"): "warm",
    ("startup_cost", "startup_cost_cold"): "cold",
}
_FLAGS = ("standing_flag", "under_test_flag", "flag")
_VALUES = {(flag, value): value.lower() for flag in _FLAGS for value in ("TRUE", "FALSE")} | {
    ("type", "UP"): "up",
    ("type", "DOWN"): "down",
}
_COD_ORDER = ("cod_complex_detail", "cod_detail", "cod_simple_detail")

Change = tuple[Element, str, str]


def respell(root: Element) -> list[Finding]:
    """Rewrites the document in place, and reports each kind of change once."""
    changes = [change for element in root.iter() for change in _respell_element(element)]
    for header in root.iterchildren(*HEADERS):
        changes += _move_down(header)
        for offer in header.iterchildren(*OFFERS):
            _order_curves(offer)
    first: dict[tuple[str, str], int | None] = {}
    for element, sent, read in changes:
        first.setdefault((sent, read), element.sourceline)
    return [OTHER_SPELLING.finding(line, sent=s, read=r) for (s, r), line in first.items()]


def _respell_element(element: Element) -> Iterator[Change]:
    tag = str(element.tag)
    if tag in ELEMENTS:
        element.tag = ELEMENTS[tag]
        yield element, f"The element {tag}", ELEMENTS[tag]
    for name, value in element.items():
        usual = _ATTRIBUTES.get((tag, name)) or _ATTRIBUTES.get(("*", name))
        # With both spellings present, the schema refuses the other one.
        if usual and usual not in element.attrib:
            element.set(usual, element.attrib.pop(name))
            yield element, f"The attribute {name}", usual
        elif usual_value := _VALUES.get((name, value)):
            element.set(name, usual_value)
            yield element, f'{name}="{value}"', f'"{usual_value}"'


def _move_down(header: Element) -> Iterator[Change]:
    """Table 3 puts on the header what the later tables put on each transaction."""
    for name, tags in (("version_no", ()), ("standing_flag", OFFERS)):
        if name not in header.attrib:
            continue
        value = header.attrib.pop(name)
        for each in header.iterchildren(*tags):
            if each.get(name, value) != value:
                problem = f'attribute "{name}" is "{each.get(name)}" here, but "{value}" above'
                raise InvalidDocumentError([violation(problem, each.sourceline)])
            each.set(name, value)
        if tags and value not in ("true", "false", "1", "0"):
            problem = f'attribute "{name}" has a bad value: "{value}" is not a valid boolean'
            raise InvalidDocumentError([violation(problem, header.sourceline)])
        yield header, f"The header's {name}", "that of each " + ("offer" if tags else "transaction")


def _order_curves(offer: Element) -> None:
    """The schema's order for these is ours, so it must not be a reason to refuse."""
    offer.extend(offer.findall("demand_detail"))
    cods = list(offer.iterchildren(*_COD_ORDER))
    if cods:
        start = offer.index(cods[0])
        for index, cod in enumerate(sorted(cods, key=lambda cod: _COD_ORDER.index(str(cod.tag)))):
            offer.insert(start + index, cod)
