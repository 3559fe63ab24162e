"""The PNs, offers and price reports that are sent."""

import csv
import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from isem_emulator import (
    CodDetail,
    Forecast,
    GenOffer,
    PhysicalNotification,
    PnInterval,
    PnQuery,
    PricePoint,
    StartupCost,
)
from isem_emulator.documents import envelopes, wrappers, writing
from isem_emulator.documents.parsing import serialise
from isem_emulator.documents.values import read_instant
from isem_emulator.market.calendar import DAY, PERIOD, trading_day
from isem_emulator.market.notifications import curve_between
from isem_emulator.market.pricing import PRICING_PERIOD

REPORT = Path(__file__).parents[2] / "shared/data/semo/final-physical-notifications.csv"
REAL_DAY = date(2023, 11, 19)
USER = "TRADER"


class Pn(NamedTuple):
    participant: str
    unit: str
    intervals: tuple[PnInterval, ...]

    @property
    def steps(self) -> bool:
        return any(a.end_mw != b.start_mw for a, b in pairwise(self.intervals))

    def on(self, trading_date: date) -> "Pn":
        day = trading_day(trading_date)
        by = day.start_time - trading_day(REAL_DAY).start_time
        moved = [
            replace(each, start_time=each.start_time + by, end_time=each.end_time + by)
            for each in self.intervals
        ]
        return self._replace(intervals=curve_between(moved, *day.span))


def open_at(trading_date: date) -> datetime:
    return trading_day(trading_date).start_time - 2 * DAY


def real_day() -> list[Pn]:
    """SEMO's final PNs of one trading day."""
    curves: dict[tuple[str, str], list[PnInterval]] = defaultdict(list)
    with REPORT.open(newline="") as file:
        for row in sorted(csv.DictReader(file), key=lambda row: row["StartTime"]):
            if row["TradeDate"] == str(REAL_DAY):
                start, end = read_instant(row["StartTime"]), read_instant(row["EndTime"])
                segment = PnInterval(start, Decimal(row["StartMW"]), end, Decimal(row["EndMW"]))
                curves[row["ParticipantName"], row["ResourceName"]].append(segment)
    return [Pn(*names, tuple(curve)) for names, curve in curves.items()]


def made_up(count: int) -> list[Pn]:
    """48-segment PNs for 152 units in turn. The MW are random, so that no cache holds them."""
    seeded, periods = random.Random(9), trading_day(REAL_DAY).periods()
    pns = []
    for number in range(count):
        levels = [Decimal(seeded.randrange(400_000)) / 1000 for _ in range(len(periods) + 1)]
        segments = zip(periods, pairwise(levels), strict=True)
        curve = tuple(PnInterval(start, a, start + PERIOD, b) for start, (a, b) in segments)
        pns.append(Pn("PT_900001", f"GU_9{number % 152:05}", curve))
    return pns


def registry(pns: Iterable[Pn], path: Path) -> Path:
    units = {pn.unit: pn for pn in pns}.values()
    tables = [
        f'[[participants]]\nname = "{name}"\nusers = [{{ name = "{USER}" }}]'
        for name in {pn.participant for pn in units}
    ] + [
        f'[[units]]\nname = "{pn.unit}"\nparticipant = "{pn.participant}"\n'
        f'kind = "dispatchable"\npn_curve = "{"A04" if pn.steps else "A01"}"'
        for pn in units
    ]
    path.write_text("\n".join(tables))
    return path


def submission(pns: Sequence[Pn], on: date = REAL_DAY, *, soap: bool = True) -> bytes:
    models = [PhysicalNotification(resource_name=pn.unit, intervals=pn.intervals) for pn in pns]
    root = writing.request("market_submit", on, pns[0].participant, USER, models)
    return serialise(envelopes.enveloped(wrappers.request_wrapper(root[0])) if soap else root)


def query(pn: Pn) -> bytes:
    wanted = [PnQuery(resource_name=pn.unit)]
    root = writing.request("market_query", REAL_DAY, pn.participant, USER, wanted)
    return serialise(envelopes.enveloped(wrappers.request_wrapper(root[0])))


def offer(pn: Pn) -> bytes:
    """Ten bands each way, at prices that differ from unit to unit."""
    seeded = random.Random(pn.unit)
    top = max(Decimal(100), *(max(each.start_mw, each.end_mw) for each in pn.intervals)) // 1 + 50
    prices = sorted(Decimal(cents) / 100 for cents in seeded.sample(range(3000, 40_000), 10))
    inc = tuple(PricePoint(price, top * n / 10) for n, price in enumerate(prices, 1))
    dec = tuple(PricePoint(point.price - 20, point.quantity) for point in inc)
    costs = StartupCost(Decimal(1000), Decimal(2000), Decimal(3000))
    model = GenOffer(
        resource_name=pn.unit,
        forecast=(Forecast(*trading_day(REAL_DAY).span, top, Decimal(0), Decimal(0)),),
        cod_detail=(CodDetail("COMPLEX", inc, dec, costs, Decimal(500)),),
    )
    return serialise(writing.request("market_submit", REAL_DAY, pn.participant, USER, [model]))


def price_report(days: int) -> bytes:
    """Made-up 5-minute prices for so many days up to the real one, with volumes like SEMO's."""
    seeded, end = random.Random(9), trading_day(REAL_DAY).end_time
    rows = (
        f"{end - n * PRICING_PERIOD:%Y-%m-%dT%H:%M:%S},{seeded.gauss(0, 30):.3f},"
        f"{seeded.uniform(0, 400):.2f},{seeded.uniform(0, 200):.2f}"
        for n in range(1, 288 * days + 1)
    )
    header = "StartTime,NetImbalanceVolume,ImbalancePrice,MarketBackupPrice"
    return "\n".join([header, *rows]).encode()


def meter_report(size: int) -> bytes:
    """A file of about so many bytes in the layout of SEMO's meter data, with random MWh."""
    seeded, start = random.Random(9), trading_day(REAL_DAY).start_time
    root = f'DatasetName="PUB_Meter" DatasetType="DAILY" Date="{REAL_DAY}" PublishTime="{REAL_DAY}"'
    file = bytearray(f"<OutboundData {root}>\n".encode())
    n = 0
    while len(file) < size:
        times = (f"{start + (n % 48 + later) * PERIOD:%Y-%m-%dT%H:%M:%S}" for later in (0, 1))
        file += (
            f'<PUB_Meter ROW="{n + 1}" TradeDate="{REAL_DAY}" ParticipantName="PT_{n // 480}"'
            f' ResourceName="GU_{n // 48}" ResourceType="GEN" StartTime="{next(times)}"'
            f' EndTime="{next(times)}" Jurisdiction="ROI"'
            f' MeteredMW="{seeded.random() * 99:.3f}"/>\n'
        ).encode()
        n += 1
    return bytes(file + b"</OutboundData>")
