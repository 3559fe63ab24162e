"""Maps the other spellings of the specification and the vendor onto the schema's."""

from collections.abc import Iterator

from isem_emulator.core.findings import Finding
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.rules import OTHER_SPELLING
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.values import read_boolean, written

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
    transactions = [each for each in header if each.tag != "messages"]
    offers = [each for each in transactions if each.tag in OFFERS]
    for name, read, takers, kind in (
        ("version_no", _version, transactions, "transaction"),
        ("standing_flag", _flag, offers, "offer"),
    ):
        if name not in header.attrib:
            continue
        value = read(header)
        del header.attrib[name]
        for each in takers:
            if name in each.attrib and read(each) != value:
                problem = f'attribute "{name}" is "{read(each)}" here, but "{value}" above'
                raise invalid(problem, each.sourceline)
            each.set(name, value)
        yield header, f"The header's {name}", f"that of each {kind}"


def _version(element: Element) -> str:
    return element.attrib["version_no"]


def _flag(element: Element) -> str:
    text = element.attrib["standing_flag"]
    try:
        return written(read_boolean(text))
    except ValueError:
        problem = f'attribute "standing_flag" has a bad value: "{text}" is not a valid boolean'
        raise invalid(problem, element.sourceline) from None


def _order_curves(offer: Element) -> None:
    """The schema's order for these is ours, so it must not be a reason to refuse."""
    offer.extend(offer.findall("demand_detail"))
    cods = list(offer.iterchildren(*_COD_ORDER))
    if cods:
        start = offer.index(cods[0])
        for index, cod in enumerate(sorted(cods, key=lambda cod: _COD_ORDER.index(str(cod.tag)))):
            offer.insert(start + index, cod)
