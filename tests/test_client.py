import socket
import subprocess
import sys
from datetime import datetime, timedelta, timezone
from decimal import Decimal

import pytest
from support import DAY, SAMPLES, TRADING_SAMPLES, segment, utc

import isem_emulator as m
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.reading import Reader

PN = m.PhysicalNotification(
    resource_name="GU_900001", intervals=(segment("14T23:00", 0, "15T23:00", 100),)
)


def models_of(path):
    header = parse(path.read_bytes())[0]
    return [Reader().read(MODELS[header.tag][each.tag], each) for each in header]


def test_all_six_in_one_document_come_back_in_the_callers_order(isem_client):
    submits = [path for path in TRADING_SAMPLES if path.stem.endswith("submit")]
    transactions = [model for path in submits for model in models_of(path)]
    response = isem_client.market_submit(DAY, *transactions).raise_if_refused()
    assert [MODELS["market_submit"][r.element] for r in response.results] == [
        type(each) for each in transactions
    ]
    queries = [q for path in TRADING_SAMPLES if path not in submits for q in models_of(path)]
    found = isem_client.market_query(DAY, *queries).data
    assert {type(each) for each in found} == set(MODELS["market_submit"].values())
    (offer,) = models_of(SAMPLES / "gen_offer_submit.xml")
    assert (found[0].forecast, found[0].cod_detail) == (offer.forecast, offer.cod_detail)


def test_aware_times_become_utc_and_numbers_stay_exact(isem_client):
    start = datetime(2027, 1, 14, 18, tzinfo=timezone(timedelta(hours=-5)))
    interval = m.PnInterval(start, 0.1, utc("15T23:00"), Decimal("1E+2"))
    isem_client.market_submit(
        DAY, m.PhysicalNotification(resource_name="GU_900001", intervals=[interval])
    )
    (found,) = isem_client.market_query(DAY, m.PnQuery()).data
    assert found.intervals == (segment("14T23:00", "0.1", "15T23:00", 100),)


@pytest.mark.parametrize(
    ("transaction", "cause"),
    [
        (m.TechnicalOfferChoice(resource_name="GU_900001", set_number=7), "maxInclusive"),
        (m.GenOffer(resource_name="GU_900001", external_id="\0"), "external_id"),
        (m.GenOffer(resource_name="GU_900001", forecast=[{}]), "forecast takes Forecast, not dict"),
        (m.PnQuery(), "a market_submit cannot hold a PnQuery"),
        (
            m.GenOffer(
                resource_name="GU_900001",
                fuel_use=[m.FuelUse(start_time=utc("15T10:00").replace(tzinfo=None))],
            ),
            "has no time zone",
        ),
    ],
)
def test_an_invalid_document_is_never_sent(isem, isem_client, transaction, cause):
    with pytest.raises(m.InvalidDocumentError, match=cause):
        isem_client.market_submit(DAY, transaction)
    assert isem.journal() == []


def test_validation_can_be_left_to_the_market(isem):
    choice = m.TechnicalOfferChoice(resource_name="GU_900001", set_number=7)
    response = isem.client(validate=False).market_submit(DAY, choice)
    assert (response.success, response.errors[0].code, response.results) == (False, "DOC002", ())


def test_a_refusal_raises_only_on_request(isem):
    response = isem.client("PT_900002").market_submit(DAY, PN)
    with pytest.raises(m.RefusedError, match="RES001 The resource name GU_900001 is invalid"):
        response.raise_if_refused()


def test_raw_text_whatever_its_declared_encoding(isem_client):
    text = (SAMPLES / "pn_submit.xml").read_text().replace("UTF-8", "ISO-8859-1")
    assert isem_client.send(text.replace("pn-1", "Éire €")).results[0].external_id == "Éire €"


def test_nobody_listening():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        client = m.Client(f"http://127.0.0.1:{unused.getsockname()[1]}", "PT_900001", "TRADER1")
        with client, pytest.raises(m.TransportError, match="refused"):
            client.market_submit(DAY, PN)


@pytest.mark.parametrize("url", ["", "127.0.0.1:8080", "file:///tmp", "http://127.0.0.1:port"])
def test_a_bad_address(url):
    with pytest.raises(m.SetupError, match="is not an address"):
        m.Client(url)


def test_the_public_surface_resolves_to_one_exception_tree():
    errors = [getattr(m, name) for name in m.__all__ if getattr(m, name) and name.endswith("Error")]
    assert len(errors) > 5
    assert all(issubclass(error, m.IsemError) for error in errors)


def test_the_client_never_loads_the_server():
    code = "import sys; from isem_emulator import Client, GenOffer; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "zeep" in loaded
    assert not {"spyne", "cheroot", "flask", "isem_emulator.engine"} & set(loaded)
