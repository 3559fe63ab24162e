"""What the tests of balancing share."""

import json
from decimal import Decimal

from support import DAY, Market, segment, utc

from isem_emulator import CodDetail, Forecast, GenOffer, PhysicalNotification, PricePoint
from isem_emulator.assembly.control import Control
from isem_emulator.assembly.sandboxes import Markets

START, END = "14T23:00", "15T23:00"
PRICES_HEADER = "StartTime,NetImbalanceVolume,ImbalancePrice,DefaultPriceUsage,MarketBackupPrice\n"


def post(market, body, **query):
    """The outcome of `POST system`, whose body is bytes, text or a JSON value."""
    if not isinstance(body, bytes):
        body = (body if isinstance(body, str) else json.dumps(body)).encode()
    return Control(Markets(market.engine)).answer(market.engine, "POST", "system", query, body)


def give(market, start, end, **fields):
    times = {"start": utc(start).isoformat(), "end": utc(end).isoformat()}
    outcome = post(market, times | fields)
    count = (utc(end) - utc(start)).total_seconds() / 300
    assert outcome.value == {"start": utc(start), "end": utc(end), "periods": count}


def points(*pairs):
    return tuple(PricePoint(Decimal(price), Decimal(mw)) for price, mw in pairs)


def offer(unit, inc, dec, maximum=400, minimum=0):
    forecast = Forecast(utc(START), utc(END), Decimal(maximum), Decimal(minimum), Decimal(0))
    cod = CodDetail("SIMPLE", points(*inc), points(*dec), None, None, None, utc(START), utc(END))
    return GenOffer(resource_name=unit, forecast=(forecast,), cod_detail=(cod,))


def flat(unit, mw):
    return PhysicalNotification(resource_name=unit, intervals=(segment(START, mw, END, mw),))


def two_units(**setup):
    """GU_1 runs at 200 MW and offers in euro. GU_2 runs at 100 MW and offers in sterling."""
    unit = {"participant": "PT_900001", "kind": "dispatchable", "capacity_mw": 400}
    registry = {
        "participants": [{"name": "PT_900001", "users": [{"name": "TRADER1"}]}],
        "units": [unit | {"name": "GU_1"}, unit | {"name": "GU_2", "jurisdiction": "NI"}],
    }
    market = Market(registry=registry, **setup)
    response = market.submit(
        offer("GU_1", [(100, 260), (150, 400)], [(40, 170), (80, 400)], minimum=140),
        offer("GU_2", [(100, 400)], [(60, 400)], maximum=160, minimum=76),
        flat("GU_1", 200),
        flat("GU_2", 100),
        on=DAY,
    )
    assert response.success, response.findings
    return market
