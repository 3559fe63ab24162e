"""mp.info. The expected dates follow from Table 6 and the one-hour gate closure."""

from datetime import date

import pytest
from support import SAMPLES, Market, codes, messages, utc

from isem_emulator.documents import market_info
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.schema import our_schema
from isem_emulator.engine.context import Request
from isem_emulator.market.registry import Caller
from isem_emulator.market.status import OpenDate

SAMPLE = (SAMPLES / "registration/market_info.xml").read_bytes()


def ask(market, document=SAMPLE, **options):
    root = parse(market.engine.process(Request(document, **options)).entry.response)
    assert our_schema("market_info").violations(root) == []
    return market_info.read_market_info_response(root)


@pytest.mark.parametrize(
    ("now", "running", "first", "first_open_period", "last"),
    [
        ("2027-01-13T11:59:59", "2027-01-13", "2027-01-13", "2027-01-13T13:00", "2027-01-31"),
        ("2027-01-13T12:00:00", "2027-01-13", "2027-01-13", "2027-01-13T13:30", "2027-02-01"),
        ("2027-01-13T21:29:59", "2027-01-13", "2027-01-13", "2027-01-13T22:30", "2027-02-01"),
        ("2027-01-13T21:30:00", "2027-01-13", "2027-01-14", "2027-01-13T23:00", "2027-02-01"),
        ("2027-07-01T22:00:00", "2027-07-02", "2027-07-02", "2027-07-01T23:30", "2027-07-20"),
        ("2998-12-31T23:59:59", "2999-01-01", "2999-01-01", "2999-01-01T01:00", "2999-01-19"),
    ],
)
def test_the_time_and_the_open_dates(now, running, first, first_open_period, last):
    status = ask(Market(now)).status
    dates = [each.trading_date for each in status.open_date]
    assert status.market_time.isoformat() == f"{now}+00:00"
    assert (str(status.trading_date), str(dates[0]), str(dates[-1])) == (running, first, last)
    assert len(set(dates)) == len(dates) == (dates[-1] - dates[0]).days + 1
    assert status.open_date[0].first_open_period.isoformat() == f"{first_open_period}:00+00:00"


def test_the_short_day():
    assert ask(Market("2027-03-27T09:00:00")).status.open_date[1] == OpenDate(
        trading_date=date(2027, 3, 28),
        start_time=utc("2027-03-27T23:00"),
        end_time=utc("2027-03-28T22:00"),
        first_open_period=utc("2027-03-27T23:00"),
        initial_deadline=utc("2027-03-27T13:30"),
    )


def test_a_user_needs_no_access_and_its_participant_no_validity():
    lapsed = {"name": "P", "users": [{"name": "U", "access": []}], "valid_to": "2020-01-01"}
    market = Market(registry={"participants": [lapsed]})
    assert ask(market, serialise(market_info.request("P", "U"))).status.open_date


def test_a_stranger_is_refused(market):
    response = ask(market, SAMPLE.replace(b"TRADER1", b"TRADER2"))
    assert (response.success, response.status) == (False, None)
    assert messages(response) == [
        "Invalid combination of participant_name PT_900001 and user_name TRADER2"
        " for trading_date 2027-01-13."
    ]
    assert codes(ask(market, caller=Caller("PT_900002", "TRADER2"))) == ["HDR002"]


@pytest.mark.parametrize("document", [b"<market_info/>", b"<bids_offers/>", b"status?"])
def test_a_bad_document_gets_a_market_info_response(market, document):
    response = ask(market, document, request_type="mp.info")
    assert (response.success, response.status) == (False, None)
    assert messages(response)[0].startswith("Unable to process bid upload request")
