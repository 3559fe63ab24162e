"""What the `isem` fixture lets a test see and check."""

from contextlib import suppress
from decimal import Decimal

import pytest
import requests
from support import DAY, SAMPLES, transactions, utc

from isem_emulator import (
    BankData,
    DemandOffer,
    GenOffer,
    GenTechnicalOffer,
    GenTechnicalOfferQuery,
    IsemError,
    OperatorError,
    PhysicalNotification,
    PnQuery,
    RegistrationQuery,
    TechnicalOfferChoice,
)

PN = (SAMPLES / "pn_submit.xml").read_bytes()
STRAY = PN.replace(b"GU_900001", b"GU_1")
FAULTS = {
    "delay": {"seconds": 0.001},
    "http": {"status": 503},
    "soap_fault": {},
    "rule": {"code": "GAT001"},
    "drop": {},
    "drop_after_commit": {},
}


@pytest.mark.parametrize("transport", ["market", "vendor"])
def test_the_journal_shows_each_fault_that_struck_and_whom(isem, transport):
    client = isem.client(transport=transport)
    for kind, options in FAULTS.items():
        isem.plan_fault(kind, **options)
    for _ in range(len(FAULTS) + 1):
        with suppress(IsemError):
            client.send(PN)
    entries = isem.journal(participant_name="PT_900001", trading_date=DAY)[::-1]
    assert [entry.planned_fault for entry in entries] == [*FAULTS, ""]
    assert {entry.channel for entry in entries} == {transport}
    assert isem.journal(search="drop_after_commit") == [entries[5]]


def test_planned_faults_lists_what_is_left(isem, isem_client):
    isem.plan_fault("delay", seconds=0.001, times=2)
    isem_client.send(PN)
    assert isem.planned_faults() == [{"kind": "delay", "times": 1, "seconds": 0.001}]
    isem_client.send(PN)
    assert isem.planned_faults() == []


def test_the_journal_takes_the_filters_of_the_http_call(isem, isem_client):
    first = isem_client.send(PN).transaction_id
    isem_client.send(STRAY)
    isem.client("PT_900002").market_query(DAY.replace(day=16), PnQuery())

    def ids(**filters):
        return [int(entry.transaction_id) for entry in isem.journal(**filters)]

    assert ids() == [3, 2, 1]
    assert ids(participant_name="PT_900002") == ids(trading_date="2027-01-16") == [3]
    assert ids(validation="FAILED") == ids(search="res001") == ids(after=first, before=3) == [2]
    assert (ids(kind="market_submit"), ids(limit=2)) == ([2, 1], [3, 2])
    for mistake in ({"trading_date": "15/01/2027"}, {"after": "last"}, {"limit": 0}):
        with pytest.raises(OperatorError):
            isem.journal(**mistake)


def test_all_accepted_needs_a_request_and_names_the_refused(isem, isem_client):
    isem.clear_system()
    isem.plan_fault("drop")
    with suppress(IsemError):
        isem_client.send(PN)
    with pytest.raises(AssertionError, match="No request reached the market"):
        isem.assert_all_accepted()
    isem_client.send(PN)
    isem.assert_all_accepted()
    isem_client.send(STRAY)
    with pytest.raises(AssertionError, match=r"1 of the 2 .*\n.*GU_1\n  error RES001"):
        isem.assert_all_accepted()


def test_sent_once_counts_transactions_of_that_class_unit_and_date(isem, isem_client):
    isem_client.send(PN)
    isem_client.market_query(DAY, PnQuery(resource_name="GU_900001"))
    isem.assert_sent_once(PhysicalNotification, "GU_900001")
    isem.assert_sent_once(PhysicalNotification, "GU_900001", DAY)
    for other in (
        (GenOffer, "GU_900001"),
        (PhysicalNotification, "GU_90000"),
        (PhysicalNotification, "GU_900001", "2027-01-16"),
    ):
        with pytest.raises(AssertionError, match=r"never reached the market.\n.*GU_900001"):
            isem.assert_sent_once(*other)
    choice = TechnicalOfferChoice(resource_name="GU_900001", set_number=1)
    isem_client.market_submit(DAY, choice, choice)
    with pytest.raises(AssertionError, match="2 times"):
        isem.assert_sent_once(TechnicalOfferChoice, "GU_900001")


def test_held_gives_what_a_query_would_and_leaves_no_trace(isem, isem_client):
    assert isem.held(PhysicalNotification, "GU_900001", DAY) == []
    isem_client.send(PN)
    (pn,) = isem.held(PhysicalNotification, "GU_900001", "2027-01-15")
    assert pn.intervals == transactions(PN)[0].intervals
    # The demo unit's standing data and its registered set.
    assert isem.held(GenOffer, "GU_900001", DAY)[0].forecast[0].maximum_mw == Decimal(400)
    for model in (GenTechnicalOffer, TechnicalOfferChoice):
        assert [each.set_number for each in isem.held(model, "GU_900001", DAY)] == [1]
    assert len(isem.journal()) == 1


@pytest.mark.parametrize(
    ("model", "unit", "cause"),
    [
        (PhysicalNotification, "GU_9000O1", "no unit 'GU_9000O1', and the nearest is GU_9000"),
        (DemandOffer, "GU_900001", "is a dispatchable unit, so it has no DemandOffer"),
        (PnQuery, "GU_900001", "not one of the classes GenOffer, "),
    ],
)
def test_held_never_answers_a_mistake_with_nothing(isem, model, unit, cause):
    with pytest.raises(OperatorError, match=cause):
        isem.held(model, unit, DAY)


def test_the_clock_advances_as_in_scenarios(isem):
    isem.advance_clock("1d 1h30m")
    with pytest.raises(OperatorError, match="'30 minutes', not"):
        isem.advance_clock("30 minutes")
    assert isem.now == utc("2027-01-14T11:30")


@pytest.mark.parametrize(("verb", "status"), [("approve", "APPROVED"), ("reject", "NON_APPROVED")])
def test_the_operator_decides_on_a_set_and_on_a_registration(isem, verb, status):
    client = isem.client()
    client.send((SAMPLES / "gen_technical_offer_submit.xml").read_bytes())
    client.registration_submit(
        BankData(account_name="Trading", iban="IE29AIBK93115212345678", currency="EUR")
    )
    getattr(isem, f"{verb}_technical_offer")("GU_900001", 2)
    getattr(isem, f"{verb}_registration")("PT_900001", "bank_data")
    sets = client.market_query(DAY, GenTechnicalOfferQuery(status=status, set_number=2)).data
    assert [each.resource_name for each in sets] == ["GU_900001"]
    found = client.registration_query(RegistrationQuery("bank_data", status=status)).registrations
    assert found[-1].account_name == "Trading"


@pytest.mark.parametrize(("verb", "hours"), [("approve", ["18"]), ("reject", [])])
def test_the_operator_decides_on_an_ontario_bid(isem, verb, hours):
    isem.set_clock("2027-01-14T10:30:00-05:00")
    revision = (SAMPLES / "ieso/edac_day/revision.txt").read_bytes()
    requests.post(f"{isem.url}/ieso/upload", revision).raise_for_status()
    getattr(isem, f"{verb}_ieso")("DEMO-GAS.G1", DAY)
    bids = requests.get(f"{isem.url}/_isem/ieso/resources/DEMO-GAS.G1/{DAY}").json()["bids"]
    assert [hour for bid in bids.values() for hour in bid["hours"]] == hours
    assert requests.get(f"{isem.url}/_isem/ieso/pending").json() == {"pending": []}
