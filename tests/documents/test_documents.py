"""Documents as a whole: bad input, the echo, other spellings and a user's own schema."""

import re

import pytest
from lxml import etree
from support import SAMPLES, TRADING_SAMPLES, Market, codes, messages, utc

from isem_emulator import (
    DemandOfferQuery,
    DemandTechnicalOfferQuery,
    GenOfferQuery,
    GenTechnicalOfferQuery,
    PnQuery,
)

PN = (SAMPLES / "pn_submit.xml").read_text()
OFFER = (SAMPLES / "gen_offer_submit.xml").read_text()
TECHNICAL = (SAMPLES / "gen_technical_offer_submit.xml").read_text()
CHOICE = (SAMPLES / "technical_offer_choice_submit.xml").read_text()
UNABLE = "Unable to process bid upload request"


def line_of(text, piece):
    return text[: text.index(piece)].count("\n") + 1


@pytest.mark.parametrize("path", TRADING_SAMPLES, ids=lambda path: path.stem)
def test_every_sample_passes(market, path):
    assert market.send(path.read_bytes()).validation == "PASSED"


@pytest.mark.parametrize(
    ("document", "old", "new", "problem"),
    [
        (PN, "</sem_pn_submit>", "</sem_pn>", "the XML is not well-formed: Opening and ending tag"),
        (PN, '"pn-1"', '"&nbsp;"', "the XML is not well-formed: Entity 'nbsp' not defined"),
        (
            TECHNICAL,
            'set_number="2"',
            'set_number="7"',
            'attribute "set_number" has a bad value: the value is out of the range'
            " (maxInclusive specifies 6)",
        ),
        (
            TECHNICAL,
            'cold="15"',
            'cold="-1"',
            'attribute "cold" has a bad value: the value is out of the range'
            " (minInclusive specifies 0)",
        ),
        (PN, '"A01"', '"A02"', 'attribute "curve_type" has a bad value: "A02" is not one of'),
        (PN, '"390"', '"3,9"', 'attribute "end_mw" has a bad value: "3,9" has a decimal comma'),
        (PN, '"390"', '"1.0001"', 'attribute "end_mw" has a bad value: "1.0001" has more than 3'),
        (PN, "2027-01-14T23", "0001-01-01T00", 'attribute "start_time" has a bad value: the value'),
        (PN, 'end_mw="390"', "", 'element "pn_interval" lacks the attribute "end_mw"'),
        (PN, "curve_type", "curve", 'element "sem_pn_submit" has no attribute "curve"'),
        (PN, "<identifier", "<id", 'element "id" is not expected here: expected'),
        (
            PN,
            "<bids_offers>",
            '<bids_offers xmlns="urn:x">',
            'element "{urn:x}bids_offers" is in a',
        ),
        (PN, "<bids_offers>", '<!DOCTYPE b [<!ENTITY e "e">]><bids_offers>', "a DTD"),
        (PN, "<identifier", "<a>" * 70 + "</a>" * 70 + "<identifier", "elements are nested more"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_document_gets_its_cause_and_line(market, document, old, new, problem):
    response = market.send(document.replace(old, new, 1))
    (error,) = response.findings
    assert error.message.startswith(f"{UNABLE}: {problem}")
    assert error.message.endswith(f"(line {line_of(document, old)})")
    assert [each.tag for each in etree.fromstring(response.xml)] == [
        "processing_statistics",
        "messages",
    ]
    assert market.stored() == []


@pytest.mark.parametrize(
    "document", [b"", b" \n", b"\xff\xfe\x00", b"{}", b"<other/>", b"<bids_offers/>"]
)
def test_what_is_no_request_at_all(market, document):
    assert messages(market.send(document))[0].startswith(UNABLE)


def test_a_response_is_not_a_request(market):
    assert "this is a response" in messages(market.send(market.send(PN).xml))[0]


def test_a_schema_location_is_never_followed(market, tmp_path):
    (tmp_path / "strict.xsd").write_text('<schema xmlns="http://www.w3.org/2001/XMLSchema"/>')
    root = (
        '<bids_offers xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
        f' xsi:noNamespaceSchemaLocation="{(tmp_path / "strict.xsd").as_uri()}">'
    )
    assert codes(market.send(PN.replace("<bids_offers>", root))) == []


@pytest.mark.parametrize("suffix", ["Z", "+00:00", ".000", ".000Z"])
def test_utc_times_and_zoned_dates(market, suffix):
    document = PN.replace(':00"', f':00{suffix}"').replace('"2027-01-15"', '"2027-01-15+01:00"')
    assert codes(market.send(document)) == []
    assert b'start_time="2027-01-14T23:00:00"' in market.query(PnQuery()).xml


@pytest.mark.parametrize("space", [" ", "&#10;&#9;"])
def test_spaces_around_dates_and_times_are_ignored(market, space):
    usual = Market()
    usual.send(OFFER)
    padded = re.sub(r'"(2027-[^"]*)"', rf'"{space}\1{space}"', OFFER)
    response = market.send(padded.replace("offer-17", " 2027-01-15 "))
    assert codes(response) == []
    assert response.results[0].external_id == " 2027-01-15 "
    assert market.stored() == usual.stored()
    (problem,) = messages(market.send(padded.replace("2027-01-15", "2027-01- 15", 1)))
    assert '"2027-01- 15" is not a date like' in problem


def test_midnight_may_be_written_as_24(market):
    assert market.send(PN.replace("2027-01-15T05:10:00", "2027-01-14T24:00:00")).success
    assert market.query(PnQuery()).data[0].intervals[0].end_time == utc("15T00:00")


def both(first, second):
    transaction = second[second.index("    <sem_") : second.index("  </market_")]
    return first.replace("  </market_", transaction + "  </market_")


def test_each_transaction_stands_alone(market):
    document = both(OFFER.replace('quantity="300"', 'quantity="1"', 1), PN)
    response = market.send(document)
    root = etree.fromstring(response.xml)
    assert dict(root[0].attrib) == {
        "transaction_id": "0000000001",
        "time_stamp": "2027-01-13T10:00:00",
        "received": "2",
        "valid": "1",
        "invalid": "1",
    }
    assert (response.success, response.validation) == (False, "PASSED_PARTIAL")
    assert [(r.external_id, r.validation) for r in response.results] == [
        ("offer-17", "FAILED"),
        ("pn-1", "PASSED"),
    ]
    assert [each.tag for each in root[1][0][:2]] == ["messages", "identifier"]
    assert response.errors[0].line == line_of(document, 'quantity="1"')
    assert [row.split('"')[1] for row in market.stored()] == ["physical_notifications"]


def test_an_error_on_the_header_refuses_everything(market):
    response = market.send(both(OFFER, PN).replace("TRADER1", "NOBODY"))
    assert messages(response) == [
        "Invalid combination of participant_name PT_900001 and user_name NOBODY"
        " for trading_date 2027-01-15."
    ]
    assert [result.validation for result in response.results] == ["NOT_DONE", "NOT_DONE"]
    assert market.stored() == []


def test_accepted_data_can_be_left_out_of_the_echo(market):
    response = market.send(both(OFFER, PN.replace("GU_900001", "GU_1")), echo_data=False)
    offer, refused = etree.fromstring(response.xml)[1]
    assert [each.tag for each in offer] == ["identifier"]
    assert len(refused.findall("pn_interval")) == 11


@pytest.mark.parametrize("config", [{}, {"cod_spelling": "live"}])
@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*_query.xml")), ids=lambda path: path.stem)
def test_what_a_query_finds_can_be_sent_again(path, config):
    market = Market(config=config)
    assert market.send(path.with_name(path.name.replace("query", "submit")).read_bytes()).success
    found = etree.fromstring(market.send(path.read_bytes()).xml).find("market_submit")
    assert codes(market.send(b"<bids_offers>%s</bids_offers>" % etree.tostring(found))) == []
    if path.stem == "gen_offer_query":
        assert (found.find("*/cod_complex_detail") is not None) == bool(config)


@pytest.mark.parametrize(
    ("document", "changes"),
    [
        (OFFER, [("version_no", "version_number")]),
        (OFFER, [("trading_date", "date")]),
        (OFFER, [('"false"', '"FALSE"')]),
        (OFFER, [(" hot=", " startup_cost_hot=")]),
        (OFFER, [(' version_no="1.0"', ""), (" mode=", ' version_no="1.0" mode=')]),
        (OFFER, [(' standing_flag="false"', ""), (" mode=", ' standing_flag="false" mode=')]),
        (OFFER, [(" mode=", ' standing_flag=" 0" mode=')]),
        (CHOICE, [("sem_technical", "sem_gen_technical")]),
        (TECHNICAL, [('dwell_time type="up"', 'dwell_time type="UP"')]),
        ((SAMPLES / "demand_technical_offer_submit.xml").read_text(), [("_demand_", "_dem_")]),
    ],
    ids=lambda value: value[-1][1] if isinstance(value, list) else "",
)
def test_other_spellings_are_read_and_reported(document, changes):
    usual, other = Market(), Market()
    usual.send(document)
    for old, new in changes:
        assert old in document
        document = document.replace(old, new)
    response = other.send(document)
    assert (response.validation, codes(response)) == ("PASSED", ["DOC003"])
    assert other.stored() == usual.stored() != []


@pytest.mark.parametrize(
    ("attribute", "problem"),
    [
        ('version_no="2.0"', 'is "1.0" here, but "2.0" above'),
        ('standing_flag="1"', 'is "false" here, but "true" above'),
        ('standing_flag="no"', '"no" is not true, false, 1 or 0'),
    ],
)
def test_a_header_cannot_contradict_its_transactions(market, attribute, problem):
    (message,) = messages(market.send(OFFER.replace(" mode=", f" {attribute} mode=")))
    assert problem in message


@pytest.mark.parametrize("reverse", [False, True])
def test_the_live_spelling_of_offers_in_any_order(market, reverse):
    usual = Market()
    usual.send(OFFER)
    root = etree.fromstring(OFFER.encode())
    for cod in root.findall(".//cod_detail")[:: -1 if reverse else 1]:
        cod.tag = f"cod_{cod.attrib.pop('type').lower()}_detail"
        cod.getparent().append(cod)
    assert codes(market.send(etree.tostring(root))) == []
    assert market.stored() == usual.stored()


@pytest.fixture
def official(tmp_path):
    """A stand-in for the operator's schema: it allows anything under a submission's header."""
    anything = (
        '<xs:sequence><xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/>'
        "</xs:sequence>"
    )
    (tmp_path / "official.xsd").write_text(f"""
      <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
        <xs:element name="other"/>
        <xs:element name="bids_offers"><xs:complexType><xs:sequence>
          <xs:element name="market_submit"><xs:complexType>{anything}
            <xs:attribute name="mode" fixed="NORMAL" use="required"/>
            <xs:anyAttribute processContents="skip"/>
          </xs:complexType></xs:element>
        </xs:sequence></xs:complexType></xs:element>
      </xs:schema>""")
    return Market(schema=tmp_path / "official.xsd")


def test_an_official_schema_replaces_ours(official, market):
    assert codes(official.send((SAMPLES / "pn_query.xml").read_bytes())) == ["DOC002"]
    root = etree.fromstring(OFFER.encode())
    offer = root.find(".//sem_gen_offer")
    offer.extend(offer.findall("forecast") + offer.findall("identifier"))
    assert codes(official.send(etree.tostring(root))) == []
    assert market.send(OFFER).success
    assert official.stored() == market.stored()


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("<identifier", "<weather/><identifier", "The element weather"),
        (" mode=", ' site="x" mode=', "The attribute site of market_submit"),
        ('external_id="pn-1"', 'colour="red"', "The attribute colour of identifier"),
        (' external_id="pn-1"/>', ">pn-1</identifier>", "The text of identifier"),
        ("<identifier", "<note>x</note><identifier", "The element note"),
    ],
)
def test_what_only_the_official_schema_knows_draws_a_warning(official, old, new, named):
    response = official.send(PN.replace(old, new))
    assert response.success
    assert official.stored()
    assert [named in each.message for each in response.warnings] == [True]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("sem_pn_submit", "sem_interconnector_offer", "sem_interconnector_offer"),
        ("start_mw", "from_mw", "lacks start_mw"),
        ('"390"', '"NaN"', 'attribute "end_mw" has a bad value'),
    ],
)
def test_a_transaction_that_cannot_be_read_is_never_accepted(official, old, new, named):
    response = official.send(PN.replace(old, new))
    assert (response.success, response.results[0].validation) == (False, "NOT_DONE")
    assert b'received="1" valid="0" invalid="1"' in response.xml
    assert official.stored() == []
    (error,) = response.errors
    assert error.code == "DOC006"
    assert all(words in error.message for words in (named, "reconstruction", "isem adopt"))


@pytest.mark.parametrize(
    ("old", "new", "ours"),
    [
        ("start_mw", "from_mw", True),
        ("bids_offers", "BidsOffers", True),
        ("<bids_offers", '<bids_offers xmlns="urn:theirs"', True),
        (" mode=", " manner=", False),
        ('"390"', '"much"', False),
    ],
)
def test_a_schema_error_about_a_name_that_we_made_up_says_so(market, old, new, ours):
    found = messages(market.send(PN.replace(old, new)))
    assert {"reconstruction" in each and "isem adopt" in each for each in found} == {ours}


def test_a_document_of_an_unknown_kind_under_the_official_schema(official):
    response = official.send("<other/>")
    assert (response.success, codes(response)) == (False, ["DOC006"])


@pytest.mark.parametrize("sample", [OFFER, TECHNICAL], ids=["offer", "technical offer"])
def test_the_order_of_children_is_no_reason_to_refuse(market, sample):
    usual, root = Market(), etree.fromstring(sample.encode())
    usual.send(sample)
    for parent in (*root.iterfind("*/*"), *root.iter("cod_detail")):
        parent[:] = sorted(parent, key=lambda child: str(child.tag), reverse=True)
    assert codes(market.send(etree.tostring(root))) == []
    assert market.stored() == usual.stored() != []


def test_the_demo_units_come_with_data_that_passes_the_rules(market):
    for sender in (("PT_900001", "TRADER1"), ("PT_900002", "TRADER2")):
        found = market.query(
            GenOfferQuery(),
            DemandOfferQuery(),
            GenTechnicalOfferQuery(status="APPROVED"),
            DemandTechnicalOfferQuery(status="APPROVED"),
            sender=sender,
        ).data
        assert len(found) == 2 * len(market.engine.setup.registry.units_of(sender[0]))
        assert codes(market.submit(*found, sender=sender)) == []


@pytest.mark.parametrize(("count", "code"), [(5000, "DOC002"), (5001, "DOC001")])
def test_an_element_has_at_most_5000_children(market, count, code):
    crowded = f"<bids_offers>\n<market_submit>{'<a/>' * count}</market_submit></bids_offers>"
    response = market.send(crowded)
    assert {(each.code, each.line) for each in response.findings} == {(code, 2)}


@pytest.mark.parametrize("claim", ["utf-16", "UTF-32"])
def test_a_declaration_of_an_encoding_that_the_file_is_not_in(market, claim):
    (message,) = messages(market.send(f'<?xml version="1.0" encoding="{claim}"?><bids_offers/>'))
    assert "declares UTF-16 or UTF-32, but is not saved in it" in message


def test_table_14_also_has_its_ramp_rates_in_capitals():
    sample = (SAMPLES / "demand_technical_offer_submit.xml").read_text()
    usual, other = Market(), Market()
    usual.send(sample)
    response = other.send(sample.replace(" up=", " UP=").replace(" down=", " DOWN="))
    assert (response.validation, codes(response)) == ("PASSED", ["DOC003", "DOC003"])
    assert other.stored() == usual.stored() != []
