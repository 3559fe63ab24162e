"""Names that tempt `isem adopt` into a wrong link, and names that it should know."""

import pytest
from tool_support import write

from isem_emulator.tools.adopting.adoption import adopt
from isem_emulator.tools.adopting.report import report

TYPES = """<xs:simpleType name="Shape"><xs:restriction base="xs:string">
<xs:enumeration value="LINEAR"/><xs:enumeration value="STEP"/></xs:restriction></xs:simpleType>"""
HEADER = "trading_date:date participant_name:string user_name:string"


def element(name, attributes="", *children):
    """A name that ends in * repeats. An attribute is a decimal unless it gives its type."""
    own = "".join(
        f'<xs:attribute name="{key}" type="{kind if kind.istitle() else "xs:" + kind}"/>'
        for key, kind, *_ in (f"{each}:decimal".split(":") for each in attributes.split())
    )
    many = ' maxOccurs="unbounded"' * name.endswith("*")
    body = f"<xs:complexType><xs:sequence>{''.join(children)}</xs:sequence>{own}</xs:complexType>"
    return f'<xs:element name="{name.rstrip("*")}"{many}>{body}</xs:element>'


def offer(*children, more=""):
    return element("sem_gen_offer*", f"resource_name:string {more}", *children)


def technical(*children):
    return element("sem_gen_technical_offer*", "resource_name:string set_number:int", *children)


def cod(*children):
    return offer(element("cod_complex_detail", "", *children))


CURVE = element("inc_curve_detail", "", element("point*", "price quantity"))
SEGMENT = element("pn_interval*", "start_time:dateTime start_mw end_time:dateTime end_mw")
COSTS = element("startup_cost", "hot warm cold")


@pytest.fixture
def adopted(tmp_path):
    def run(transaction, header=HEADER):
        root = element("bids_offers", "", element("market_submit", header, transaction))
        xsd = f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{root}{TYPES}</xs:schema>'
        return adopt([write(tmp_path / "kit.xsd", xsd)], tmp_path / "d.toml")

    return run


def links(adoption):
    """Our value for each of their attributes."""
    (root,) = adoption.dialect.roots.values()
    return {each.theirs.name: each for link in root.link.walk() for each in link.values}


@pytest.mark.parametrize(
    ("theirs", "transaction"),
    [
        ("@cost_a", offer(element("pump_storage_detail", "cost_a cost_b"))),
        ("@max", technical(element("off_time", "max"))),
        ("@max_minutes", technical(element("on_time", "min max_minutes"))),
        ("@up_time", technical(element("max_ramp_rate", "down up_time"))),
        ("@cold_flag", technical(element("block_loading", "hot cold cold_flag:boolean"))),
        ("@generating_to_off", technical(element("pump_parameters", "generating_to_off"))),
        ("@curve_id", element("sem_pn_submit*", "resource_name:string curve_id:string", SEGMENT)),
        ("@internal_id", offer(element("identifier", "internal_id:string"))),
        ("@hot_time", cod(element("startup_cost", "warm cold hot_time"))),
        ("@limit_kwh", offer(element("energy_limit_detail", "limit_factor limit_kwh"))),
        ("@non_standing", offer(more="non_standing:boolean")),
        ("@expiry_date", offer(element("standing", "day_type:string expiry_date:int"))),
    ],
    ids=lambda value: value if value[0] == "@" else "",
)
def test_a_name_that_may_mean_something_else_is_a_gap(adopted, theirs, transaction):
    adoption = adopted(transaction)
    assert theirs not in links(adoption)
    assert not [each for each in adoption.file.unchecked if each.endswith(theirs)]
    assert adoption.gaps


def test_a_part_of_an_element_is_not_taken_for_the_whole(adopted):
    bands = element("band*", "inc_price dec_price quantity")
    adoption = adopted(cod(element("start_up_cost", "hot warm cold"), bands))
    assert adoption.file.names["cod_detail[COMPLEX]"] == "cod_complex_detail"
    assert (adoption.file.unchecked, bool(adoption.gaps)) == ((), True)


@pytest.mark.parametrize(
    ("transaction", "line"),
    [
        (
            offer(element("cod_complex_detail", "", COSTS), more="no_load_cost"),
            '"cod_detail[COMPLEX]/no_load_cost/@value" = "../../@no_load_cost"',
        ),
        (
            cod(COSTS, CURVE, element("no_load_cost", "value"), element("fuel_use", "type:string")),
            '"sem_gen_offer/fuel_use" = "cod_complex_detail/fuel_use"',
        ),
    ],
    ids=["higher", "lower"],
)
def test_our_name_at_another_level_is_a_gap(adopted, transaction, line):
    (gap,) = adopted(transaction).gaps
    assert line in gap.lines


def test_a_type_that_cannot_hold_our_value_is_a_gap(adopted):
    (gap,) = adopted(offer(element("fuel_use", "start_time:time"))).gaps
    assert gap.problem.startswith("fuel_use/@start_time cannot hold")


def test_the_date_of_a_submission_is_not_the_trading_date(adopted):
    adoption = adopted(offer(), HEADER.replace("trading_date", "submission_date"))
    assert "@submission_date" not in links(adoption)


def test_a_units_type_does_not_rival_its_name(adopted):
    found = links(adopted(element("sem_gen_offer*", "unit_id:string unit_type:string")))
    assert (found["@unit_id"].ours.name, found.get("@unit_type")) == ("@resource_name", None)


def test_plurals_are_known(adopted):
    point = element("pq*", "prc qty")
    names = adopted(cod(element("decs", "", point), element("incs", "", point))).file.names
    assert (names["inc_curve_detail"], names["dec_curve_detail"]) == ("incs", "decs")


def test_a_curve_type_may_be_in_words(adopted):
    found = links(adopted(element("sem_pn_submit*", "resource_name:string curveTyp:Shape")))
    assert found["@curveTyp"].words == {"A01": "LINEAR", "A04": "STEP"}


def test_under_our_own_name_only_the_members_are_gaps(adopted, tmp_path):
    adoption = adopted(technical(element("on_time", "first second")))
    assert [gap.problem.split()[0] for gap in adoption.gaps] == [
        "on_time/@first",
        "on_time/@second",
    ]
    said = " ".join(report(adoption, tmp_path))
    assert "on_time/@min" not in said.partition("The toolkit lacks")[2].partition("Gaps:")[0]
