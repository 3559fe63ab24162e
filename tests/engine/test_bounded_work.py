"""No document costs much more than a good one of its size."""

import re
import time
from collections import Counter

import pytest
from support import SAMPLES, Market, codes, messages

from isem_emulator import PnQuery, RegistrationQuery
from isem_emulator.documents import registration
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.schema import our_schema
from isem_emulator.engine.context import Request
from isem_emulator.services import allowances

PN = (SAMPLES / "pn_submit.xml").read_text("utf-8")
START, END = PN.index("    <sem_pn_submit"), PN.index("  </market_submit")
HEAD, ONE, TAIL = PN[:START], PN[START:END], PN[END:]
COMMAS = ONE.replace('start_mw="', 'start_mw="1,')
OFFSETS = ONE.replace(':00"', ':00+01:00"')


def seconds(market, document):
    began = time.process_time()
    market.engine.process(Request(document.encode()))
    return time.process_time() - began


def test_schema_errors_cost_less_than_a_good_document(market):
    good = seconds(market, HEAD + ONE * 1500 + TAIL)
    for bad in (COMMAS * 1500, ONE * 1499 + ONE.replace("end_mw", "end_mv")):
        assert seconds(market, HEAD + bad + TAIL) < good


@pytest.mark.parametrize(("before", "bad"), [(0, 300), (300, 300), (300, 10), (300, 2)])
def test_stopping_early_gives_the_first_errors_and_leaves_the_document(before, bad):
    text = HEAD + ONE * before + COMMAS * bad + TAIL
    lines = [n for n, line in enumerate(text.split("\n"), 1) if '"1,' in line]
    root = parse(text.encode())
    sent = serialise(root)
    assert [each.line for each in our_schema().violations(root)] == lines[:100]
    assert serialise(root) == sent


def test_spaces_round_times_do_not_count_as_errors():
    padded = ONE.replace(':00"', ':00 "') * 300
    (finding,) = our_schema().violations(
        parse((HEAD + padded + ONE.replace('"390"', '"x"', 1) + TAIL).encode())
    )
    assert '"x" is not a number' in finding.message


def test_a_transaction_lists_a_hundred_findings_of_a_rule(market):
    row = next(line for line in OFFSETS.splitlines() if "<pn_interval" in line)
    response = market.send(HEAD + OFFSETS.replace(row, row * 60) + TAIL)
    found = Counter(codes(response))
    assert (found["DOC005"], found["DOC007"], response.validation) == (100, 1, "FAILED")


def test_a_full_reply_still_gives_each_verdict_and_its_cause(market):
    response = market.send(HEAD + OFFSETS * 500 + ONE + TAIL)
    *_, last_bad, good = response.results
    assert (last_bad.validation, good.validation) == ("FAILED", "PASSED")
    assert Counter(codes(last_bad))["DOC005"] == Counter(codes(last_bad))["DOC007"] == 1
    assert 10_000 < len(response.findings) < 10_500


def test_queries_that_find_too_much_are_refused(market, monkeypatch):
    # The sample's PN is 12 elements.
    monkeypatch.setattr(allowances, "MAX_ANSWER_ELEMENTS", 120)
    market.send(PN)
    assert len(market.query(*[PnQuery()] * 11).data) == 11
    response = market.query(*[PnQuery()] * 12)
    assert (codes(response), list(response.data)) == (["DOC001"], [])
    assert "have found more than 120 elements" in messages(response)[0]


def test_registration_queries_that_find_too_much_are_refused(market, monkeypatch):
    monkeypatch.setattr(allowances, "MAX_ANSWER_ELEMENTS", 10)

    def asked(times):
        # The demo participant has two users, so each query finds two elements.
        queries = [RegistrationQuery("user")] * times
        return market.send(
            serialise(registration.request(registration.QUERY, "PT_900001", "TRADER1", queries))
        )

    assert asked(5).success
    assert "have found more than 10 elements" in messages(asked(7))[0]


def test_queries_that_search_too_much_are_refused():
    units = [{"name": f"GU_{n}", "participant": "P", "kind": "dispatchable"} for n in range(150)]
    participants = [{"name": "P", "users": [{"name": "U"}]}]
    market = Market(registry={"participants": participants, "units": units})
    response = market.query(*[PnQuery()] * 5000, sender=("P", "U"))
    market.engine.close()
    assert "have searched more than 25000 units" in messages(response)[0]


def test_a_full_reply_changes_no_verdict_where_offsets_are_only_warned_of(monkeypatch):
    monkeypatch.setattr(allowances, "MAX_FINDINGS", 5)
    market = Market(config={"rules": {"DOC005": "warning"}})
    same_instants = re.sub(
        r'T(\d\d):(\d\d:00)"', lambda m: f'T{int(m[1]) - 1:02}:{m[2]}-01:00"', ONE
    )
    response = market.send(HEAD + same_instants * 3 + TAIL)
    assert [each.validation for each in response.results] == ["WARNING"] * 3
