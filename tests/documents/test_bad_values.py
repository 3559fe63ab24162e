import re
from xml.sax.saxutils import quoteattr

import pytest

from isem_emulator.assembly.catalogue import all_examples
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.schema import Schema, our_schema

OFFER = all_examples()["GAT004"].passes
CHOICE = all_examples()["RES001"].passes


@pytest.mark.parametrize(
    ("attribute", "value", "said"),
    [
        ("maximum_mw", "1.0E-4", "has an exponent; write 0.0001"),
        ("maximum_mw", "1E+3", "has an exponent; write 1000"),
        ("maximum_mw", "1e999999999", "has an exponent; write the number out"),
        ("maximum_mw", "120,5", "has a decimal comma"),
        ("maximum_mw", "0,125", "has a decimal comma"),
        ("maximum_mw", "1,200", "has a comma; use a point for decimals, and nothing for thousands"),
        ("maximum_mw", "1,200.5", "has a thousands separator;"),
        ("maximum_mw", "1.200,5", "has a thousands separator and a decimal comma"),
        ("maximum_mw", "\u221220", "needs a plain hyphen"),
        ("maximum_mw", "20 MW", "has a unit"),
        ("maximum_mw", "NaN", "is not a number"),
        ("maximum_mw", "{example}", "is not a number"),
        ("maximum_mw", "", "is empty"),
        ("start_time", "2027-01-14 23:00:00", "lacks the T"),
        ("start_time", "2027-01-14", "is a date with no time"),
        ("start_time", "2027-01-14T23:00", "has no seconds"),
        ("start_time", "2027-01-14T23.00.00", "has points in its time"),
        ("start_time", "2027-01-14T25:00:00", "has a time of day or a zone that does not exist"),
        ("start_time", "2027-01-14T23:00:00+0000", "has a zone that cannot be read"),
        ("start_time", "23:00", "is a time with no date"),
        ("start_time", "14/01/2027 23:00:00", "does not start with the year"),
        ("start_time", "46401.958", "looks like a spreadsheet's day number"),
        ("trading_date", "2027-01-15T00:00:00", "has a time; give the date alone"),
        ("trading_date", "2027-15-01", "has a date that does not exist"),
        ("trading_date", "2027-02-29", "has a date that does not exist"),
        ("trading_date", "15-Jan-27", "does not start with the year"),
        ("standing_flag", "False", "has capitals"),
        ("set_number", "2.0", "has a decimal point"),
    ],
)
def test_a_schema_error_names_the_problem(attribute, value, said):
    document = CHOICE if attribute == "set_number" else OFFER
    changed = re.sub(f'{attribute}="[^"]*"', f"{attribute}={quoteattr(value)}", document)
    (finding,) = our_schema().violations(parse(changed.encode()))
    assert f'attribute "{attribute}" has a bad value: "{value}" {said}' in finding.message


def test_a_users_own_type_is_not_taken_for_ours(tmp_path):
    (xsd := tmp_path / "own.xsd").write_text(
        """<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="t" targetNamespace="t">
          <simpleType name="Date"><restriction base="decimal"/></simpleType>
          <element name="a"><complexType>
            <attribute name="named" type="t:Date"/>
            <attribute name="plain" type="dateTime"/>
            <attribute name="local"><simpleType><restriction base="int"/></simpleType></attribute>
          </complexType></element>
        </schema>"""
    )
    root = parse(b'<a xmlns="t" named="1,5" plain="2027-01-14" local="x"/>')
    named, plain, local = (each.message for each in Schema(xsd).violations(root))
    assert '"1,5" is not a valid Date: it has a decimal comma' in named
    assert '"2027-01-14" is a date with no time' in plain
    assert '"x" is not a valid value (line' in local
