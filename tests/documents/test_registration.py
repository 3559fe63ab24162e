"""Registration documents: the XSD, the models and the samples agree."""

from dataclasses import fields, is_dataclass, replace
from datetime import date
from typing import get_args

import pytest
import xmlschema
from hypothesis import given, settings
from hypothesis import strategies as st
from registration_support import ADMIN, FOLDER, Registrar
from support import ROOT, codes, messages

from isem_emulator import InvalidDocumentError, TransportError
from isem_emulator.documents import registration as documents
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.market import registration as models
from isem_emulator.market.registration import DATASETS, RegistrationQuery, UserDetails

# Section 5.1: "Submit, approval, and query"; the other four are "Submit & query".
APPROVED = {
    "participant_validity",
    "balancing_market_data",
    "capacity_market_data",
    "user",
    "bank_data",
}
SAMPLES = {path.stem: path.read_bytes() for path in FOLDER.glob("*.xml")}
SUBMISSIONS = ("participant_submit", "user_submit", "system_access_submit", "user_data_submit")


@pytest.fixture(scope="module")
def schema():
    return xmlschema.XMLSchema(ROOT / "schemas/registration_data.xsd")


@pytest.mark.parametrize("header", [documents.SUBMIT, documents.QUERY])
def test_each_dataset_of_the_xsd_has_a_handler_and_a_sample(schema, header):
    names = [each.name for each in schema.find(f"registration_data/{header}")][1:]
    assert len(names) == 9
    assert names == list(DATASETS) == list(get_args(models.DatasetName))
    market, handled = Registrar(), set()
    for name in (*SUBMISSIONS, "participant_query", "user_query"):
        response = market.post(SAMPLES[name])
        assert response.validation == "PASSED"
        schema.validate(response.xml.decode())
        if parse(SAMPLES[name])[0].tag == header:
            handled |= {result.element for result in response.results}
    assert handled == set(names)
    assert {each.dataset for each in market.pending()} == APPROVED


@pytest.mark.parametrize("dataset", DATASETS)
def test_a_model_has_the_fields_of_its_xsd_type(schema, dataset):
    def compare(model, element):
        children = {each.name: each for each in element}
        names = {*element.attributes, *children} - {"version_no", "success", "validation"}
        own = {each.name.replace("external_id", "identifier"): each.type for each in fields(model)}
        assert set(own) == names - {"messages"}
        for name, hint in own.items():
            if get_args(hint) and is_dataclass(get_args(hint)[0]):
                compare(get_args(hint)[0], children[name])

    compare(DATASETS[dataset], schema.find(f"registration_data/{documents.SUBMIT}/{dataset}"))
    query = schema.find(f"registration_data/{documents.QUERY}/{dataset}").attributes
    assert ("status" in query) == (dataset in APPROVED)
    assert ("user_name" in query) == issubclass(DATASETS[dataset], models.OfUser)


text = st.text("aZé€ <>&\"'{}%\t\n\r;", min_size=1, max_size=12)
day = st.dates(date(1970, 1, 1), date(2999, 12, 31))
some_text, some_day = st.none() | text, st.none() | day
user = st.just("VIEWER1")
contacts = st.builds(models.KeyContact, role=text, full_name=text, phone=some_text, email=some_text)
topics = st.builds(models.UserNotification, topic=text, email=text)
one_of_each = st.tuples(
    st.builds(models.ParticipantValidity, valid_to=some_day),
    st.builds(models.BalancingMarketData, full_name=text, address=some_text),
    st.builds(models.CapacityMarketData, start_date=some_day),
    st.builds(UserDetails, user_name=user, full_name=some_text, email=some_text),
    st.builds(models.SystemAccess, user_name=user),
    st.builds(
        models.KeyContacts, user_name=user, contact=st.lists(contacts, max_size=3).map(tuple)
    ),
    st.builds(models.Authorisation, user_name=user, valid_to=some_day),
    st.builds(models.UserNotifications, user_name=user, notification=st.tuples(topics, topics)),
    st.builds(models.BankData, account_name=text, iban=text, bic=some_text),
)


@settings(max_examples=25)
@given(one_of_each)
def test_a_query_returns_what_was_submitted(datasets):
    market = Registrar()
    market.establish(*datasets)
    found = market.ask(*(RegistrationQuery(d.dataset, d.subject or None) for d in datasets))
    assert list(found.registrations) == [
        replace(each, status="APPROVED") if each.dataset in APPROVED else each for each in datasets
    ]
    assert market.register(*found.registrations).success
    market.engine.close()


def test_any_registry_file_gives_a_valid_answer():
    participant = {
        "name": "PT_900001",
        "users": [{"name": "TRADER1"}],
        "full_name": "\x01" + "n" * 300,
        "valid_from": "1900-01-01",
        "valid_to": "9000-01-01",
    }
    market = Registrar(registry={"participants": [participant]})
    assert market.held("participant_validity")[0].dates == (date(1970, 1, 1), date(9000, 1, 1))
    assert market.held("balancing_market_data")[0].full_name == "\ufffd" + "n" * 199


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        (b'"EUR"', b'"USD"', '"USD" is not one of'),
        (b' participating="true"', b"", 'lacks the attribute "participating". Our names are a'),
        (
            b"2099-12-31",
            b"31/12/2099",
            '"31/12/2099" does not start with the year; write it like 2027-01-15 (line 5)',
        ),
        (b"<bank_data ", b'<bank_data participant_name="PT_900002" ', "has no attribute"),
        (b"</registration_data>", b"", "not well-formed"),
    ],
)
def test_a_document_that_breaks_the_schema_stores_nothing(old, new, problem):
    market = Registrar()
    document = SAMPLES["participant_submit"].replace(old, new)
    response = market.post(document, request_type="mp.registration")
    assert (response.success, response.results, market.stored()) == (False, (), [])
    assert problem in messages(response)[0]


def test_a_response_or_another_services_document_is_no_request():
    market = Registrar()
    assert "not a request" in messages(market.post(market.post(SAMPLES["user_submit"]).xml))[0]
    assert codes(market.post(SAMPLES["new_user_offer"], request_type="mp.registration")) == [
        "DOC002"
    ]


def test_the_echo_can_leave_out_the_lists():
    market = Registrar()
    assert b"<contact " not in market.post(SAMPLES["user_data_submit"], echo_data=False).xml
    assert [each.role for each in market.held("key_contacts")[0].contact] == [
        "Trading",
        "Settlement",
    ]


def test_a_query_that_finds_nothing_says_so():
    response = Registrar().ask(RegistrationQuery("bank_data", external_id="q"))
    assert (response.success, codes(response)) == (True, ["QRY002"])
    assert response.results[0].external_id == "q"


@pytest.mark.parametrize(
    ("operation", "model", "problem"),
    [
        (documents.SUBMIT, RegistrationQuery("user"), "cannot hold a RegistrationQuery"),
        (documents.QUERY, UserDetails(user_name="A"), "cannot hold a UserDetails"),
        (documents.QUERY, RegistrationQuery("users"), "'users' is not one of participant_validity"),
        (documents.SUBMIT, UserDetails(user_name="\0"), '"user_name" has a bad value'),
    ],
)
def test_the_writer_names_a_mistake(operation, model, problem):
    with pytest.raises(InvalidDocumentError, match=problem):
        serialise(documents.request(operation, *ADMIN, [model]))


def test_the_reader_names_a_reply_that_it_cannot_read():
    reply = Registrar().ask(RegistrationQuery("system_access")).xml
    with pytest.raises(TransportError, match='"trading" has a bad value'):
        documents.read_registration_response(
            parse(reply.replace(b'trading="true"', b'trading="?"'))
        )
