import re

import pytest
from console_support import one_line
from support import NOW, SAMPLES
from tool_support import isem as run

PN = (SAMPLES / "toolkit/examples/pn.xml").read_text()


@pytest.fixture(scope="module")
def dialect(tmp_path_factory):
    path = tmp_path_factory.mktemp("toolkit") / "dialect.toml"
    assert run("adopt", SAMPLES / "toolkit", "--out", path).exit_code == 0
    return path


@pytest.fixture
def isem_options(dialect):
    return {"now": NOW, "dialect": dialect}


@pytest.mark.parametrize("layout", [str, one_line])
def test_findings_stand_under_the_toolkit_s_own_elements(console, layout):
    page = console.submit(layout(PN.replace('FromMW="350"', 'FromMW="lots"')))
    ((_, line),) = page.marked()
    assert line.startswith('<Segment FromTime="2027-01-15T07:00:00Z" FromMW="lots"')

    console.submit(PN)
    jump = '<Segment FromTime="2027-01-15T12:00:00Z" FromMW="5" ToTime="2027-01-15T23:00:00Z"'
    document = layout(re.sub(r"<Segment.*/>", f'{jump} ToMW="0"/>', PN, flags=re.S))
    page = console.submit(document)
    ((code, line),) = page.marked()
    assert (code, line.split()[0] in ("<Segment", "<PhysicalNotification")) == ("PN010", True)
    assert console.get(f"{console.url}/console/transactions/3/request").text == document
    assert "FromMW" in console.page(page.link("Edit and send again")).text("//textarea")
    assert "<MarketData" in console.page(page.link("Response")).text()
