"""A verdict does not depend on the version of libxml2."""

from decimal import Decimal

import pytest
from support import SAMPLES, codes, messages

from isem_emulator import PnQuery
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.schema import Schema

PN = (SAMPLES / "pn_submit.xml").read_text("utf-8")
# Like libxml2 2.10, `Old` says only "not a valid value" of a decimal with over 24 digits.
OLD = r"""<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
  <simpleType name="Old"><union><simpleType><restriction base="decimal">
    <pattern value="[+\-]?0*(\.?\d){0,24}"/>%s
  </restriction></simpleType></union></simpleType>
  <element name="all"><complexType><sequence>
    <element name="mw" maxOccurs="unbounded"><complexType><simpleContent><extension base="t:Old">
      <attribute name="to" type="t:Old"/>
    </extension></simpleContent></complexType></element>
  </sequence></complexType></element>
</schema>"""
SCALE, BOUND = '<fractionDigits value="3"/>', '<maxInclusive value="120.5"/>'
ZEROS = "0" * 26


@pytest.mark.parametrize(
    ("number", "facet", "valid"),
    [
        (f"120.5{ZEROS}", SCALE + BOUND, True),
        (f" -0.{ZEROS} ", SCALE, True),
        ("0." + "3" * 28, BOUND, True),
        ("7" * 29, SCALE, True),
        ("0." + "3" * 28, SCALE, False),
        (f"120.5{ZEROS}1", SCALE, False),
        (f"120.5{ZEROS}1", BOUND, False),
        ("7" * 29, BOUND, False),
        ("7" * 23 + ".00001", SCALE, False),
    ],
)
@pytest.mark.parametrize("count", [1, 3000])
def test_a_users_schema_under_an_old_libxml2(tmp_path, number, facet, valid, count):
    (tmp_path / "old.xsd").write_text(OLD % facet)
    rows = f'<mw to="{number}">{number}</mw>' * count
    root = parse(f'<t:all xmlns:t="urn:t">{rows}</t:all>'.encode())
    sent = serialise(root)
    findings = Schema(tmp_path / "old.xsd").violations(root)
    assert len(findings) == (0 if valid else min(100, 2 * count))
    assert all(number in each.message for each in findings)
    assert serialise(root) == sent


def test_dotnets_zeros_are_accepted_and_its_thirds_are_not(market):
    assert codes(market.send(PN.replace('"120"', f'"120.5{ZEROS}"'))) == []
    (stored,) = market.query(PnQuery(resource_name="GU_900001")).data
    assert stored.intervals[1].end_mw == Decimal("120.5")
    third = "120." + "3" * 26
    refusal = messages(market.send(PN.replace('"120"', f'"{third}"')))[0]
    assert f'"{third}" has more than 3 decimal places' in refusal
