"""A PN of many segments, which a dialect reads by column unless something in it is irregular."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from lxml import etree
from support import DAY, Market

from isem_emulator.engine.context import Request
from isem_emulator.services.trading.handlers.notifications import curve
from isem_emulator.tools.adopting.adoption import adopt

START, HOUR = datetime(2027, 1, 14, 23, tzinfo=UTC), timedelta(hours=1)
MESSAGES = """<element name="Messages" minOccurs="0"><complexType><sequence>
  <element name="Error" type="string" minOccurs="0" maxOccurs="unbounded"/>
  <element name="Warning" type="string" minOccurs="0" maxOccurs="unbounded"/>
</sequence></complexType></element>"""
VERDICT = '<attribute name="Success" type="boolean" use="required"/>'


ROW = """<sequence>
    <element name="StartMw" type="decimal"/><element name="EndMw" type="decimal"/>
  </sequence>
  <attribute name="StartTime" type="dateTime" use="required"/>
  <attribute name="EndTime" type="dateTime" use="required"/>
  <attribute name="UnderTestFlag" type="boolean"/><anyAttribute processContents="skip"/>"""
# The type of a row in the response, which the toolkit may not describe at all.
RESPONSES = ["t:Row", "t:EchoedRow", None]


def root(name, row, messages="", verdict=""):
    return f"""<element name="{name}"><complexType><sequence>
      <element name="MarketSubmit"><complexType><sequence>{messages}
        <element name="PnSubmit" maxOccurs="unbounded"><complexType><sequence>{messages}
          <element name="PnInterval" type="{row}" minOccurs="0" maxOccurs="unbounded"/></sequence>
          <attribute name="ResourceName" type="string" use="required"/>{verdict}
        </complexType></element></sequence>
        <attribute name="TradingDate" type="date" use="required"/>
        <attribute name="ParticipantName" type="string" use="required"/>
        <attribute name="UserName" type="string" use="required"/>{verdict}
      </complexType></element></sequence></complexType></element>"""


@pytest.fixture(scope="module", params=RESPONSES)
def dialect(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rows")
    response = root("BidsOffersResponse", request.param, MESSAGES, VERDICT) if request.param else ""
    (folder / "t.xsd").write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">'
        f'<complexType name="Row">{ROW}</complexType>'
        f'<complexType name="EchoedRow">{ROW}</complexType>'
        f"{root('BidsOffers', 't:Row')}{response}</schema>"
    )
    adopt([folder], folder / "dialect.toml")
    return folder / "dialect.toml"


def send(dialect, old="", new="", **options):
    """Segment n runs from n to n + 1 MW and stands on line n + 2. The sixth one is edited."""
    rows = [
        f'<PnInterval StartTime="{START + n * HOUR:%Y-%m-%dT%H:%M:%S}"'
        f' EndTime="{START + (n + 1) * HOUR:%Y-%m-%dT%H:%M:%S}">'
        f"<StartMw> {n} </StartMw><EndMw>{n + 1}</EndMw></PnInterval>"
        for n in range(24)
    ]
    assert old in rows[5]
    rows[5] = rows[5].replace(old, new, 1)
    head = f'<MarketSubmit TradingDate="{DAY}" ParticipantName="PT_900001" UserName="TRADER1">'
    lines = [f'<t:BidsOffers xmlns:t="urn:t">{head}<PnSubmit ResourceName="GU_900001">', *rows]
    document = "\n".join(lines) + "</PnSubmit></MarketSubmit></t:BidsOffers>"
    engine = Market(dialect=dialect).engine
    entry = engine.process(Request(document.encode(), **options)).entry
    with engine.view() as state:
        held = curve(state, "GU_900001", DAY)
    echoed = etree.fromstring(entry.response).xpath(".//EndMw/text() | .//@end_mw")
    return [(each.code, each.line) for each in entry.findings], held, echoed


@pytest.mark.parametrize(
    ("old", "new", "findings", "under_test"),
    [
        ("", "", [], []),
        (">", ' UnderTestFlag="true">', [], [5]),
        (">", ' Colour="red">', [("DOC004", 7)], []),
    ],
)
def test_every_segment_is_stored_and_echoed(dialect, old, new, findings, under_test):
    found, held, echoed = send(dialect, old, new)
    assert found == findings
    assert [(each.start_time, each.start_mw, each.end_mw) for each in held] == [
        (START + n * HOUR, Decimal(n), Decimal(n + 1)) for n in range(24)
    ]
    assert [n for n, each in enumerate(held) if each.under_test_flag] == under_test
    assert echoed == [str(n + 1) for n in range(24)]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("> 5 <", ">4<", "PN005"),
        ('T04:00:00"', 'T05:00:00+01:00"', "DOC005"),
        ("> 5 <", f">{'9' * 40}<", "DOC006"),
    ],
)
def test_a_fault_in_one_segment_has_its_line(dialect, old, new, code):
    found, held, echoed = send(dialect, old, new)
    assert (found, held, len(echoed)) == ([(code, 7)], (), 24)


def test_segments_are_left_out_of_the_echo_on_request(dialect):
    found, held, echoed = send(dialect, echo_data=False)
    assert (found, len(held), echoed) == ([], 24, [])
