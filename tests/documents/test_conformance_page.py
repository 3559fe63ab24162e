import re

from support import ROOT

from isem_emulator.assembly.catalogue import all_rules
from isem_emulator.core.findings import Grade

PAGE = "".join(
    (ROOT / "docs" / name).read_text("utf-8") for name in ("conformance.md", "rules-by-table.md")
)


def test_it_names_every_rule_of_the_tables_and_no_unknown_one():
    named = set(re.findall(r"\b[A-Z]{2,3}\d{3}\b", PAGE))
    of_the_tables = {
        code
        for code, rule in all_rules().items()
        if rule.grade is Grade.SPEC and re.search(r"Tables? (3|8|10|12|14|16)\b", rule.source)
    }
    assert len(of_the_tables) > 50
    assert of_the_tables <= named <= set(all_rules())


def test_the_xsd_types_that_it_names_exist():
    lists = re.findall(r"XSD ((?:`\w+`(?:, )?)+)", PAGE)
    named = set(re.findall(r"`(\w+)`", " ".join(lists)))
    schemas = "".join(path.read_text("utf-8") for path in (ROOT / "schemas").glob("*.xsd"))
    assert len(named) > 30
    assert named <= set(re.findall(r'<xs:\w+(?:Type|Group) name="(\w+)"', schemas))
