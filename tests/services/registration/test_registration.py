"""What registration does to the market."""

import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest
from registration_support import ADMIN, RIVAL, Registrar, access
from support import NOW, SAMPLES, codes, messages, utc

from isem_emulator import OperatorError, StorageError
from isem_emulator.market.registration import (
    DATASETS,
    Authorisation,
    BalancingMarketData,
    BankData,
    KeyContacts,
    ParticipantValidity,
    RegistrationQuery,
    UserDetails,
    UserNotifications,
)
from isem_emulator.market.registry import Caller

USER = UserDetails(user_name="TRADER3", full_name="Night desk")
# The usual example of a British IBAN.
BANK = BankData(account_name="Demo", iban="GB29NWBK60161331926819", currency="GBP")
EVERYTHING = [RegistrationQuery(dataset) for dataset in DATASETS]


@pytest.fixture
def market():
    market = Registrar()
    yield market
    market.engine.close()


def table_3(user_name, on):
    return [
        f"Invalid combination of participant_name PT_900001 and user_name {user_name}"
        f" for trading_date {on}.",
        f"The user_name {user_name} for participant_name PT_900001 does not have system access"
        f" privileges to participate in Market Trading for trading_date {on}.",
    ]


def statuses(datasets):
    return [(each.full_name, each.status) for each in datasets]


def test_a_new_user_trades_once_approved_and_given_access(market):
    unknown, no_access = table_3("TRADER3", "2027-01-15")
    assert codes(market.register(USER)) == ["REG008"]
    assert messages(market.offer()) == [unknown]
    market.decide("user", "TRADER3")
    assert messages(market.offer()) == [no_access]
    assert codes(market.register(access("TRADER3", "trading"))) == []
    assert market.offer().validation == "PASSED"
    market.register(access("TRADER3", "reports"))
    assert messages(market.offer()) == [no_access]


def test_access_given_beforehand_waits_for_the_approval(market):
    assert codes(market.register(USER, access("TRADER3", "trading"))) == ["REG008", "REG010"]
    assert codes(market.offer()) == ["HDR001"]
    market.decide("user", "TRADER3", approve=False)
    assert codes(market.offer()) == ["HDR001"]
    market.establish(USER)
    assert market.offer().success


def test_new_details_leave_a_users_access_as_it_was(market):
    market.establish(UserDetails(user_name="TRADER1", full_name="Day desk"))
    assert market.offer("TRADER1").success
    assert statuses(market.held("user", "TRADER1")) == [("Day desk", "APPROVED")]


def test_validity_bounds_the_trading_dates_once_approved(market):
    market.register(ParticipantValidity(valid_from=date(2027, 1, 16), valid_to=date(2027, 1, 17)))
    assert market.offer("TRADER1", "2027-01-15").success
    market.decide("participant_validity")
    for on in ("2027-01-16", "2027-01-17"):
        assert market.offer("TRADER1", on).success
    for on in ("2027-01-15", "2027-01-18"):
        assert messages(market.offer("TRADER1", on)) == table_3("TRADER1", on)


def test_a_lapsed_participant_can_renew():
    lapsed = {"name": "PT_900001", "users": [{"name": "TRADER1"}], "valid_to": "2026-12-31"}
    unit = {"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable"}
    market = Registrar(registry={"participants": [lapsed], "units": [unit]})
    assert messages(market.offer("TRADER1")) == table_3("TRADER1", "2027-01-15")
    assert [each.valid_to for each in market.held("participant_validity")] == [date(2026, 12, 31)]
    market.establish(ParticipantValidity())
    assert market.offer("TRADER1").success


def test_the_approved_version_stays_in_force_until_the_next(market):
    def full_name():
        with market.engine.view() as state:
            return state.registry.participants["PT_900001"].full_name

    market.register(BalancingMarketData(full_name="First"))
    assert "REG009" in codes(market.register(BalancingMarketData(full_name="Second")))
    assert [each.fields for each in market.pending()] == [{"full_name": "Second"}]
    assert statuses(market.held("balancing_market_data")) == [
        ("Demo Energy ROI", "APPROVED"),
        ("Second", "RECEIVED_OR_PENDING"),
    ]
    assert full_name() == "Demo Energy ROI"
    market.decide("balancing_market_data")
    assert full_name() == "Second"

    market.register(BalancingMarketData(full_name="Third"))
    market.decide("balancing_market_data", approve=False)
    assert (full_name(), market.pending()) == ("Second", [])
    for name, status in (("Second", "APPROVED"), ("Third", "NON_APPROVED")):
        assert statuses(market.held("balancing_market_data", status=status)) == [(name, status)]
    with pytest.raises(OperatorError, match="no balancing_market_data dataset of PT_900001 is"):
        market.decide("balancing_market_data")
    assert "REG009" not in codes(market.register(BalancingMarketData(full_name="Fourth")))


def test_nobody_approves_itself(market):
    market.register(replace(USER, status="APPROVED"), access("TRADER3", "trading"))
    assert statuses(market.held("user", "TRADER3")) == [("Night desk", "RECEIVED_OR_PENDING")]
    assert codes(market.offer()) == ["HDR001"]


def test_setting_the_clock_back_keeps_decisions_and_their_order(market):
    market.establish(USER, access("TRADER3", "trading"))
    market.register(UserDetails(user_name="Z"))
    market.set_clock("2027-01-01T00:00:00Z")
    market.register(BANK)
    assert market.offer().success
    arrivals = [(each.dataset, each.received_at) for each in market.pending()]
    assert arrivals == [("user", utc(NOW)), ("bank_data", utc("01T00:00"))]
    market.register(access("TRADER3"))
    market.set_clock(NOW)
    assert codes(market.offer()) == ["HDR003"]


def test_the_last_user_with_registration_access_keeps_it(market):
    leaving = access("TRADER1", "trading")
    # One that only waits might yet be rejected.
    market.register(USER, access("TRADER3", "registration"))
    assert codes(market.register(leaving)) == ["REG004"]

    handover = market.register(access("VIEWER1", "registration"), leaving, access("VIEWER1"))
    assert [result.success for result in handover.results] == [True, True, False]
    assert codes(market.ask(*EVERYTHING)) == ["REG001"]
    assert market.held("system_access", "TRADER1", sender=("PT_900001", "VIEWER1")) == [leaving]


@pytest.mark.parametrize(
    ("sender", "options", "code"),
    [
        (("PT_900001", "VIEWER1"), {}, "REG001"),
        (("PT_900001", "TRADER2"), {}, "HDR001"),
        (("PT_999999", "TRADER1"), {}, "HDR001"),
        (ADMIN, {"caller": Caller(*RIVAL)}, "HDR002"),
    ],
)
def test_a_refused_sender_reads_and_changes_nothing(market, sender, options, code):
    market.establish(BANK)
    before = market.stored()
    for response in (
        market.register(access("VIEWER1", "registration"), USER, sender=sender, **options),
        market.ask(*EVERYTHING, sender=sender, **options),
    ):
        assert (codes(response), response.registrations) == ([code], ())
        assert {result.validation for result in response.results} == {"NOT_DONE"}
    assert market.stored() == before


@pytest.mark.parametrize(
    ("caller", "name"),
    [(Caller(*RIVAL), "TRADER2@PT_900002"), (Caller("", "operator"), "operator")],
)
def test_anothers_certificate_is_named(market, caller, name):
    assert messages(market.register(USER, caller=caller))[0].endswith(f"is that of {name}")


def test_relaxing_the_user_check_opens_no_door():
    market = Registrar(config={"rules": {"HDR001": "off"}})
    assert codes(market.ask(*EVERYTHING, sender=("PT_900001", "TRADER2"))) == ["REG001"]


def test_participants_are_kept_apart(market):
    before = market.ask(*EVERYTHING, sender=RIVAL).registrations
    market.establish(BANK, USER, access("TRADER3", "trading"), KeyContacts(user_name="TRADER1"))
    assert market.ask(*EVERYTHING, sender=RIVAL).registrations == before
    assert market.held("user", "TRADER3", sender=RIVAL) == []

    stored = market.stored()
    others = market.register(
        access("TRADER3"),
        KeyContacts(user_name="TRADER1"),
        Authorisation(user_name="TRADER1", signatory=True),
        UserNotifications(user_name="NOBODY"),
        sender=RIVAL,
    )
    assert (codes(others), market.stored()) == (["REG003"] * 4, stored)

    # The same name under another participant is another user.
    assert market.register(USER, access("TRADER3"), sender=RIVAL).success
    assert market.offer().success


def test_an_iban_is_only_in_its_owners_documents(market):
    mistyped = replace(BANK, iban="GB29NWBK60161331926891")
    assert codes(market.register(mistyped)) == ["REG007", "REG008"]
    assert codes(market.register(BANK)) == ["REG008", "REG009"]
    assert market.pending()[0].fields["iban"] == "****6819"
    answer = market.ask(RegistrationQuery("bank_data"))
    assert answer.registrations[0].iban == BANK.iban
    with market.engine.journal() as journal:
        assert "NWBK" not in repr((journal.entries(), answer))


@pytest.mark.parametrize(
    ("iban", "right"),
    [("ie29 aibk 9311 5212 3456 78", True), ("IE28AIBK93115212345678", False), ("É" * 22, False)],
)
def test_check_digits_only_warn(market, iban, right):
    assert market.register(replace(BANK, iban=iban)).validation == (
        "PASSED" if right else "WARNING"
    )


@pytest.mark.parametrize("name", ["a/b", "..", " x", "x\n", "a@b", "x" * 51, "{subject}"])
def test_a_name_that_no_registry_could_hold_is_refused(market, name):
    assert codes(market.register(UserDetails(user_name=name))) == ["REG002"]
    assert market.stored() == []


def test_each_dataset_is_accepted_or_refused_on_its_own(market):
    backwards = ParticipantValidity(valid_from=date(2027, 2, 1), valid_to=date(2027, 1, 31))
    response = market.register(backwards, replace(USER, external_id="7"))
    assert (response.success, response.validation) == (False, "PASSED_PARTIAL")
    assert [(r.element, r.resource_name, r.external_id, r.success) for r in response.results] == [
        ("participant_validity", None, None, False),
        ("user", "TRADER3", "7", True),
    ]
    assert b'received="2" valid="1" invalid="1"' in response.xml
    assert [each.path for each in market.pending()] == ["registrations/PT_900001/user/TRADER3"]


def test_it_survives_a_restart_and_not_a_reset(tmp_path):
    first = Registrar(db=tmp_path / "market.db")
    first.establish(USER, access("TRADER3", "trading"))
    first.register(BANK)
    first.engine.close()

    second = Registrar(db=tmp_path / "market.db")
    assert second.offer().success
    assert [each.dataset for each in second.pending()] == ["bank_data"]
    second.engine.reset()
    assert (codes(second.offer()), second.pending()) == (["HDR001"], [])
    second.engine.close()


def test_a_participant_that_left_the_registry_file_stays_gone(tmp_path):
    first = Registrar(db=tmp_path / "market.db")
    first.establish(USER, access("TRADER3", "trading"))
    first.engine.close()
    second = Registrar(db=tmp_path / "market.db", registry={"participants": [{"name": "OTHER"}]})
    assert codes(second.offer()) == ["HDR001", "HDR004"]
    second.engine.close()


def test_a_damaged_row_is_named(market):
    market.establish(USER)
    with market.engine.view() as state:
        state.store.connection.execute("""UPDATE registrations SET data = '{"in_force": 1}'""")
    with pytest.raises(StorageError, match="registrations is damaged"):
        market.offer()


def test_trading_pays_one_query_and_no_import():
    script = """
import sys
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.context import Request
from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.clock import as_instant

engine, statements = Engine(load_setup(), now=as_instant(sys.argv[1])), []
with engine.view() as state:
    state.store.connection.set_trace_callback(statements.append)
assert engine.process(Request(open(sys.argv[2], "rb").read())).success
print(sum("registrations" in each for each in statements))
print([name for name in sys.modules if "registration" in name])
"""
    command = [sys.executable, "-c", script, NOW, SAMPLES / "gen_offer_submit.xml"]
    assert subprocess.check_output(command, text=True, timeout=60).split() == ["1", "[]"]


def test_validity_may_end_on_the_last_date_there_is(market):
    market.establish(ParticipantValidity(valid_to=date(9999, 12, 31)))
    assert [each.valid_to for each in market.held("participant_validity")] == [date(9999, 12, 31)]
    assert market.offer("TRADER1").success
