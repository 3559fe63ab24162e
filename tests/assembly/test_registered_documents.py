"""Units that are registered with their standing data and technical offer."""

import json
from datetime import date

import pytest
from support import Market, codes

from isem_emulator import Emulator, GenOfferQuery, GenTechnicalOfferQuery
from isem_emulator.assembly.control import Control
from isem_emulator.assembly.registry_file import load_registry
from isem_emulator.assembly.sandboxes import Markets
from isem_emulator.core.errors import SetupError
from isem_emulator.services import example as ex
from isem_emulator.tools.replay.running import run_replay

ALL = 'day_type="ALL"'
OFFER = ex.offer(ex.forecast(maximum=321), ex.COMPLEX, standing=ALL)
RATES = '<max_ramp_rate up="7" down="9"/>'
SET_1 = ex.transaction("sem_gen_technical_offer", "GU_900001", RATES, more='set_number="1"')
FLEET = ex.document(ex.offer(ex.forecast(), unit="GU_2", standing=ALL), OFFER, SET_1)
REGISTRY = """
[[{0}participants]]
name = "PT_900001"
users = [{{ name = "TRADER1" }}]
[[{0}units]]
name = "GU_900001"
participant = "PT_900001"
kind = "dispatchable"
standing_data = 'data\\fleet.xml'
technical_offer = "data/fleet.xml"
"""


def mapping(**documents):
    unit = {"name": "GU_900001", "participant": "PT_900001", "kind": "dispatchable", **documents}
    return {
        "participants": [{"name": "PT_900001", "users": [{"name": "TRADER1"}]}],
        "units": [unit],
    }


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/fleet.xml").write_text(FLEET, "utf-8-sig")
    (tmp_path / "registry.toml").write_text(REGISTRY.format(""))
    return tmp_path


def test_a_unit_has_its_data_on_every_date(folder):
    market = Market("2026-07-01T10:00:00Z", registry=folder / "registry.toml")
    queries = GenOfferQuery(), GenTechnicalOfferQuery(status="APPROVED")
    offer, technical = market.query(*queries, on=date(2026, 7, 3)).data
    assert [(each.start_time.hour, each.maximum_mw) for each in offer.forecast] == [(22, 321)]
    assert (technical.set_number, technical.max_ramp_rate.up) == (1, 7)
    # It counts as existing ALL data, whose update has only one date.
    assert codes(market.send(ex.document(OFFER))) == ["STD004"]


def test_either_document_may_come_alone_and_a_normal_offer_will_do(folder):
    market = Market(registry=mapping(technical_offer=folder / "data/fleet.xml"))
    assert market.query(GenOfferQuery()).data == ()
    market = Market(
        registry=mapping(standing_data=ex.document(ex.offer(ex.forecast(), ex.COMPLEX)))
    )
    offer, technical = market.query(GenOfferQuery(), GenTechnicalOfferQuery(status="APPROVED")).data
    assert (offer.forecast[0].maximum_mw, technical.max_ramp_rate) == (20, None)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("standing_data", FLEET.replace('"85"', '"96"'), r"line \d+: COD006 The price of 96"),
        ("standing_data", FLEET.replace("ALL", "MON"), "no sem_gen_offer for all days"),
        ("standing_data", ex.document(OFFER, OFFER), "more than one sem_gen_offer"),
        ("standing_data", ex.document(ex.offer(ex.COMPLEX)), "STD010"),
        ("standing_data", FLEET[:-3], "not well-formed"),
        ("standing_data", 7, "must be a file's name or a document's text"),
        ("standing_data", ex.document(ex.offer(), header="market_query"), "no market_submit"),
        ("technical_offer", FLEET.replace('number="1"', 'number="2"'), "with set_number 1"),
        ("technical_offer", FLEET.replace(RATES, '<block_loading flag="true"/>'), "TOD001"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_the_market_would_refuse_is_named(key, value, cause):
    with pytest.raises(SetupError, match=f"the {key} of GU_900001.*{cause}"):
        load_registry(mapping(**{key: value}))


def test_a_missing_file_is_named_and_a_warning_is_logged(folder, caplog):
    (folder / "data/fleet.xml").write_text(ex.document(ex.offer(ex.forecast()), SET_1))
    load_registry(folder / "registry.toml")
    assert "STD012" in caplog.text
    (folder / "data/fleet.xml").unlink()
    with pytest.raises(
        SetupError, match=r"standing_data of GU_900001: .*fleet.xml: cannot be read"
    ):
        load_registry(folder / "registry.toml")


def test_a_sandbox_takes_text_and_opens_no_file(folder):
    engine = Market().engine
    markets = Markets(engine)

    def create(value):
        body = json.dumps({"name": "a", "registry": mapping(standing_data=value)}).encode()
        return Control(markets).answer(engine, "POST", "sandboxes", {}, body)

    there, absent = create(str(folder / "data/fleet.xml")), create(str(folder / "absent.xml"))
    assert there == absent
    assert there.status == 400
    assert "must be the document's text" in there.value["error"]
    assert create(FLEET).status == 201
    markets.close()


@pytest.mark.parametrize("registry", ['registry = "registry.toml"', REGISTRY.format("registry.")])
def test_a_replay_carries_the_documents_to_a_server(folder, registry):
    query = ex.document(ex.offer(), header="market_query")
    step = f"[[steps]]\ndocument = '''{query}'''\ncontains = ['maximum_mw=\"321\"']"
    (folder / "scenario.toml").write_text(f"now = {ex.NOW}\n{registry}\n{step}")
    with Emulator() as emulator:
        for url in (None, emulator.url):
            # The registry's documents are not sent as requests of their own.
            assert [each.status for each in run_replay(folder, url=url).steps] == ["passed"]
