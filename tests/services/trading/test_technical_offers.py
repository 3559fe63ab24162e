import pytest
from support import Market, codes, utc

from isem_emulator import (
    DwellTime,
    GenTechnicalOffer,
    GenTechnicalOfferQuery,
    LoadUp,
    OperatorError,
    RampRate,
    RatePoint,
    Region,
    SoakTime,
    TechnicalOfferChoice,
    TechnicalOfferChoiceQuery,
    TimePoint,
)
from isem_emulator.services.trading.handlers import technical_offers

UNIT = {"resource_name": "GU_900001"}


def send(market, hours, set_number=2):
    offer = GenTechnicalOffer(set_number=set_number, min_off_time=hours, **UNIT)
    assert codes(market.submit(offer)) == []


def statuses(market):
    """Set 2's minimum off time under each status."""
    return {
        status: found.min_off_time
        for status in ("RECEIVED_OR_PENDING", "APPROVED", "NON_APPROVED")
        for found in market.query(GenTechnicalOfferQuery(status=status, set_number=2, **UNIT)).data
    }


def decide(market, approve):
    technical_offers.decide(market.engine, "GU_900001", 2, approve=approve)


def choose(market, set_number):
    return codes(market.submit(TechnicalOfferChoice(set_number=set_number, **UNIT)))


def test_the_life_cycle(market):
    send(market, 1)
    send(market, 2)
    assert statuses(market) == {"RECEIVED_OR_PENDING": 2}
    assert choose(market, 2) == ["TOD005"]
    decide(market, approve=True)
    send(market, 3)
    assert statuses(market) == {"APPROVED": 2, "RECEIVED_OR_PENDING": 3}
    decide(market, approve=False)
    assert statuses(market) == {"APPROVED": 2, "NON_APPROVED": 3}
    assert choose(market, 2) == []
    with pytest.raises(OperatorError, match="set 2 of GU_900001 is not waiting"):
        decide(market, approve=True)


def test_immediate_approval():
    market = Market(config={"vtod_approval": "immediate"})
    send(market, 1)
    assert statuses(market) == {"APPROVED": 1}


def test_approval_after_11_working_days():
    market = Market(config={"vtod_approval": "11-working-days"})
    send(market, 1)
    market.set_clock("2027-01-28T09:59:59Z")
    assert statuses(market) == {"RECEIVED_OR_PENDING": 1}
    market.set_clock("2027-01-28T10:00:00Z")
    send(market, 2)
    assert statuses(market) == {"APPROVED": 1, "RECEIVED_OR_PENDING": 2}
    decide(market, approve=False)
    market.set_clock("2027-03-01T10:00:00Z")
    assert statuses(market) == {"APPROVED": 1, "NON_APPROVED": 2}


def test_a_registered_unit_starts_with_an_empty_approved_set_1():
    unit = {"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable"}
    participant = {"name": "PT_900001", "users": [{"name": "TRADER1"}]}
    market = Market(registry={"participants": [participant], "units": [unit]})
    found = market.query(GenTechnicalOfferQuery(status="APPROVED")).data
    assert found == (GenTechnicalOffer(set_number=1, **UNIT),)


def test_a_choice_applies_from_the_first_open_period(market):
    send(market, 1)
    decide(market, approve=True)
    for now, set_number in (("15T07:00", 2), ("15T09:00", 2), ("15T17:00", 1)):
        market.set_clock(utc(now))
        assert choose(market, set_number) == []
    found = market.query(TechnicalOfferChoiceQuery(**UNIT)).data
    assert [(each.set_number, each.start_time, each.end_time) for each in found] == [
        (1, utc("14T23:00"), utc("15T08:30")),
        (2, utc("15T08:30"), utc("15T18:30")),
        (1, utc("15T18:30"), utc("15T23:00")),
    ]
    assert market.query(TechnicalOfferChoiceQuery(set_number=2, **UNIT)).data == (found[1],)


def rates(count):
    return [RatePoint(1, index or None) for index in range(count)]


@pytest.mark.parametrize(
    ("field", "build", "least", "most"),
    [
        ("load_up", lambda n: [LoadUp("hot", rates(n))], 2, 3),
        ("deloading", rates, 2, 2),
        ("dwell_time", lambda n: [DwellTime("up", [TimePoint(999, 1)] * n)], 1, 3),
        ("ramp_rate", lambda n: [RampRate("down", rates(n))], 1, 5),
        ("restricted_region", lambda n: [Region(1, 2)] * n, 0, 2),
        ("soak_time", lambda n: [SoakTime("cold", [TimePoint(1, 1)] * n)], 1, 2),
    ],
)
def test_point_counts_of_table_12(market, field, build, least, most):
    for count in range(max(least - 1, 0), most + 2):
        offer = GenTechnicalOffer(set_number=2, **UNIT, **{field: build(count)})
        assert codes(market.submit(offer)) == ([] if least <= count <= most else ["DOC002"])
