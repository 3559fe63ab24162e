"""Toolkits as .NET emits them: nil elements, dates held as times, and an element for each type."""

import pytest
from lxml import etree
from support import DAY, Market
from tool_support import write

from isem_emulator.documents.dialects.dialect import response_in_our_words
from isem_emulator.engine.context import Request
from isem_emulator.tools.adopting.adoption import adopt

HEADER = "ParticipantName:xs:string TradingDate:xs:dateTime UserName:xs:string"
VERDICT = "Messages:ArrayOfMessage Success:xs:boolean"
UNIT = "ResourceName:xs:string"
PNS = "PhysicalNotifications:ArrayOfPn"
RESULTS = "PhysicalNotifications:ArrayOfPnResult GeneratorOffers:ArrayOfGeneratorOfferResult"
TYPES = {
    "SubmitRequest": f"{HEADER} {PNS} GeneratorOffers:ArrayOfGeneratorOffer",
    "QueryRequest": f"{HEADER} PnQueries:ArrayOfPnQuery",
    "Pn": f"{UNIT} Intervals:ArrayOfInterval",
    "Interval": "EndMw:xs:decimal EndTime:xs:dateTime StartMw:xs:decimal StartTime:xs:dateTime",
    "PnQuery": UNIT,
    "GeneratorOffer": f"{UNIT} Standing:Standing CodComplex:Cod",
    "Standing": "DayType:xs:string ExpiryDate:xs:dateTime",
    "Cod": "NoLoadCost:xs:decimal ShutdownNote:xs:string",
    "Message": "Code:xs:string Text:xs:string",
}
EXTENSIONS = {"PnResult": "Pn", "GeneratorOfferResult": "GeneratorOffer"}
NIL = 'i:nil="true"'
PN = """<Pn><ResourceName>GU_900001</ResourceName><Intervals><Interval><EndMw>77</EndMw>
<EndTime>2027-01-15T23:00:00Z</EndTime><StartMw>0</StartMw>
<StartTime>2027-01-14T23:00:00Z</StartTime></Interval></Intervals></Pn>"""


def sequence(fields):
    members = (each.split(":", 1) for each in fields.split())
    elements = (f'<xs:element name="{n}" type="{kind}" nillable="true"/>' for n, kind in members)
    return f"<xs:sequence>{''.join(elements)}</xs:sequence>"


def schema(echoed):
    responses = dict.fromkeys(("SubmitResponse", "QueryResponse"), f"{echoed} {RESULTS} {VERDICT}")
    types = {name: sequence(fields) for name, fields in (TYPES | responses).items()}
    for name, base in EXTENSIONS.items():
        extension = f'<xs:extension base="{base}">{sequence(VERDICT)}</xs:extension>'
        types[name] = f"<xs:complexContent>{extension}</xs:complexContent>"
    for name in ("Pn", "Interval", "PnQuery", "GeneratorOffer", "Message", *EXTENSIONS):
        many = 'minOccurs="0" maxOccurs="unbounded" nillable'
        types[f"ArrayOf{name}"] = sequence(f"{name}:{name}").replace("nillable", many)
    declared = "".join(
        f'<xs:complexType name="{name}">{content}</xs:complexType>'
        f'<xs:element name="{name}" type="{name}"/>'
        for name, content in types.items()
    )
    declared += '<xs:element name="boolean" type="xs:boolean"/>'
    return f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{declared}</xs:schema>'


def request(root, content, day=f"{DAY}T00:00:00"):
    return f"""<{root} xmlns:i="http://www.w3.org/2001/XMLSchema-instance">
    <ParticipantName>PT_900001</ParticipantName><TradingDate>{day}</TradingDate>
    <UserName>TRADER1</UserName>{content}</{root}>"""


def submission(pn=PN, **options):
    content = f"<PhysicalNotifications>{pn}</PhysicalNotifications><GeneratorOffers {NIL}/>"
    return request("SubmitRequest", content, **options)


def query(*units):
    queries = "".join(f"<PnQuery><ResourceName>{each}</ResourceName></PnQuery>" for each in units)
    return request("QueryRequest", f"<PnQueries>{queries}</PnQueries>")


@pytest.fixture(scope="module", params=[HEADER, ""], ids=["header echoed", "no header"])
def adoption(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dotnet")
    return adopt([write(folder / "kit.xsd", schema(request.param))], folder / "d.toml")


@pytest.fixture
def answer(adoption):
    market = Market(dialect=adoption.dialect.path)
    xsd = etree.XMLSchema(file=adoption.dialect.path.with_name("kit.xsd"))

    def send(document):
        response = etree.fromstring(
            market.engine.process(Request(document.encode())).entry.response
        )
        xsd.assertValid(response)
        return response

    return send


def test_only_the_documents_are_roots_and_nothing_is_made_up(adoption):
    roots = {"SubmitRequest", "SubmitResponse", "QueryRequest", "QueryResponse"}
    assert (set(adoption.dialect.roots), adoption.gaps) == (roots, [])
    assert adoption.file.constants == {}


def test_a_query_is_answered_in_its_own_element(adoption, answer):
    assert answer(submission()).findtext("Success") == "true"
    response = answer(query("GU_1", "GU_900001"))
    assert response.tag == "QueryResponse"
    assert response.xpath("*/PnResult/Success/text()") == ["false", "true"]
    assert response.xpath("*/PnResult[Success='true']//EndMw/text()") == ["77"]
    found = response_in_our_words(response, adoption.dialect).find("market_submit")
    assert found.xpath("*/@resource_name | */*/@end_mw") == ["GU_900001", "77"]


def test_a_nil_element_is_absent_and_a_midnight_is_a_date(adoption):
    def read(standing):
        offer = f"""<PhysicalNotifications {NIL}/><GeneratorOffers><GeneratorOffer {NIL}/>
        <GeneratorOffer><ResourceName>GU_900001</ResourceName>{standing}
        <CodComplex><NoLoadCost {NIL}/><ShutdownNote {NIL}/></CodComplex>
        </GeneratorOffer></GeneratorOffers>"""
        return adoption.dialect.read(etree.fromstring(request("SubmitRequest", offer))).root

    tags = [each.tag for each in read(f"<Standing {NIL}/>").iterfind("*//*")]
    assert tags == ["sem_gen_offer", "cod_detail"]
    ours = read(
        "<Standing><DayType>TUE</DayType><ExpiryDate>2027-06-01T00:00:00Z</ExpiryDate></Standing>"
    )
    assert ours.xpath("*/@trading_date | .//@expiry_date") == [str(DAY), "2027-06-01"]


def test_another_time_of_day_is_not_taken_for_a_date(answer):
    response = answer(submission(day="2027-01-14T23:00:00Z"))
    assert response.findtext("Success") == "false"
    assert "its time must be 00:00:00" in response.findtext(".//Text")


def test_what_an_extension_adds_is_not_dropped_in_silence(adoption):
    extended = PN.replace("<Pn>", '<Pn i:type="PnResult">').replace(
        "</Pn>", f"<Messages {NIL}/><Success>true</Success></Pn>"
    )
    engine = Market(dialect=adoption.dialect.path).engine
    findings = engine.process(Request(submission(extended).encode())).entry.findings
    assert [each.code for each in findings] == ["DOC004", "DOC004"]
