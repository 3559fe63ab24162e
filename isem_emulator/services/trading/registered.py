"""The standing data and technical offer with which a unit is registered (sections 6.2 and 6.5)."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import TypeVar

from isem_emulator.core.errors import InvalidDocumentError, SetupError
from isem_emulator.core.findings import Severity, Violation
from isem_emulator.documents.conformance import conform
from isem_emulator.documents.dialects.dialect import Dialect
from isem_emulator.documents.mapping import SUBMITTED
from isem_emulator.documents.parsing import Element, check_children, parse
from isem_emulator.documents.reading import Reader
from isem_emulator.documents.schema import our_schema
from isem_emulator.engine.context import Setup
from isem_emulator.market.calendar import PERIOD, trading_day
from isem_emulator.market.offers import DemandOffer, GenOffer, Offer, Standing
from isem_emulator.market.registry import Unit
from isem_emulator.market.technical import DemandTechnicalOffer, GenTechnicalOffer, TechnicalOffer
from isem_emulator.market.transactions import Header
from isem_emulator.services.trading.handlers import offers
from isem_emulator.services.trading.rules.case import OfferCase
from isem_emulator.services.trading.rules.consequences import without_consequences
from isem_emulator.services.trading.rules.technical import TECHNICAL
from isem_emulator.services.trading.settings import TradingSettings

T = TypeVar("T")

_log = logging.getLogger(__name__)
_TAGS = {model: tag for tag, model in SUBMITTED.items()}
_ALL = Standing("ALL")
_ERRORS_SHOWN = 5


class Submission:
    """A document that a registry names. It may hold the transactions of many units.

    Whatever the market's rules would refuse raises SetupError, which begins with `origin`.
    """

    def __init__(self, data: bytes, origin: str, setup: Setup) -> None:
        self._origin, self._settings = origin, setup.settings
        try:
            root = parse(data)
            check_children(root, len(data))
            root = _in_our_words(root, setup.dialect)
        except InvalidDocumentError as error:
            raise SetupError(f"{origin}: {error.findings[0].message}") from None
        header = root.find("market_submit")
        if header is None:
            raise SetupError(f"{origin}: holds no market_submit")
        self._header = Reader().read(Header, header, children=False)
        self._elements: dict[tuple[object, str | None], list[Element]] = defaultdict(list)
        for each in header:
            self._elements[each.tag, each.get("resource_name")].append(each)

    def standing_data(self, unit: Unit) -> tuple[date, Offer]:
        """The unit's ALL data, or else its normal offer, and the date on which that is written."""
        reader = Reader()
        model: type[Offer] = DemandOffer if unit.demand_side else GenOffer
        found = self._read(model, unit, reader)
        standing = [
            each for each in found if each[0].standing and each[0].standing.day_type == "ALL"
        ]
        normal = [each for each in found if not each[0].standing]
        sent, line = self._only(standing or normal, f"{_TAGS[model]} for all days", unit)
        offer = replace(sent, standing_flag=True, standing=sent.standing or _ALL, external_id=None)
        day, limits = trading_day(self._header.trading_date), self._settings.of(TradingSettings)
        # It is judged as if it were sent just before its date opens, so any date will do.
        sending = offer, self._header, day.gate_opening - PERIOD, day, unit, True
        case = OfferCase(*sending, (), limits.price_floor, limits.price_cap)
        self._judge(offers.violations(case), unit, reader, line)
        return day.trading_date, offer

    def technical_offer(self, unit: Unit) -> TechnicalOffer:
        reader = Reader()
        model: type[TechnicalOffer] = (
            DemandTechnicalOffer if unit.demand_side else GenTechnicalOffer
        )
        first = [each for each in self._read(model, unit, reader) if each[0].set_number == 1]
        offer, line = self._only(first, f"{_TAGS[model]} with set_number 1", unit)
        violations = TECHNICAL.check(offer) if isinstance(offer, GenTechnicalOffer) else ()
        self._judge(violations, unit, reader, line)
        return replace(offer, external_id=None)

    def _read(self, model: type[T], unit: Unit, reader: Reader) -> list[tuple[T, int | None]]:
        elements = self._elements[_TAGS[model], unit.name]
        return [(reader.read(model, each), each.sourceline) for each in elements]

    def _only(self, found: list[T], what: str, unit: Unit) -> T:
        if len(found) != 1:
            count = "more than one" if found else "no"
            raise SetupError(f"{self._origin}: holds {count} {what} of the unit {unit.name}")
        return found[0]

    def _judge(
        self, violations: Iterable[Violation], unit: Unit, reader: Reader, line: int | None
    ) -> None:
        values = {**vars(self._header), "resource_name": unit.name, "currency": unit.currency}
        errors = []
        found = [*reader.violations, *violations]
        for rule, at, own in without_consequences(found, self._settings):
            text = (
                f"line {reader.line_of(at) or line}: {rule.code} {rule.message({**values, **own})}"
            )
            if (severity := self._settings.severity(rule)) is Severity.ERROR:
                errors.append(text)
            elif severity is not Severity.OFF:
                _log.warning("%s: %s", self._origin, text)
        if errors:
            more = len(errors) - _ERRORS_SHOWN
            shown = errors[:_ERRORS_SHOWN] + ([f"and {more} more"] if more > 0 else [])
            raise SetupError(f"{self._origin}: refused for {unit.name}: {'; '.join(shown)}")


def _in_our_words(root: Element, dialect: Dialect | None) -> Element:
    """Under a dialect, a registry may hold documents in either its words or ours."""
    if dialect and root.tag in dialect.roots and our_schema().violations(root):
        return dialect.read(root).root
    conform(root)
    return root
