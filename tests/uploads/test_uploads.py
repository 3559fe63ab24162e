"""What Alberta's and Ontario's uploads share: files as they are saved, the routes, start-up."""

import csv
import io
import subprocess
import sys
from datetime import date

import pytest
import requests
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SAMPLES, Market, codes, in_force

from isem_emulator import Emulator, SetupError
from isem_emulator.assembly import uploading
from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.clock import as_instant
from isem_emulator.documents.uploads import recognise

NOW, DAY = "2027-01-14T07:00:00-05:00", date(2027, 1, 15)
DAILY = "ieso/edac_day/daily_generator_data.toml"
# Each sample, and a name that it offers for.
TABLES = {
    "aeso/energy.csv": "DEMO1",
    "aeso/dac.csv": "DEMO1",
    "ieso/standing_bids.txt": "DEMO-GAS.G1",
    "ieso/edac_day/revision.txt": "DEMO-GAS.G1",
}


def text_of(name):
    text = (SAMPLES / name).read_text("utf-8")
    return text.replace("Condenser", "Dégivrage").replace("Duct", "Brûleur")


def resaved(text, quoting=csv.QUOTE_MINIMAL, delimiter=","):
    """Opened in a spreadsheet and saved: rows padded to the widest, with empty ones between."""
    rows, out = list(csv.reader(io.StringIO(text), delimiter=delimiter)), io.StringIO()
    width = max(map(len, rows))
    for row in (each for full in rows for each in (full, [])):
        writer = csv.writer(out, quoting=quoting, delimiter=delimiter)
        writer.writerow(row + [""] * (width - len(row)))
    return out.getvalue().encode()


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "no last line end": lambda text: text.rstrip().encode(),
    "padded": resaved,
    "quoted": lambda text: resaved(text, csv.QUOTE_ALL),
    "semicolons for cells": lambda text: resaved(text, delimiter=";"),
    "spaces at line ends": lambda text: resaved(text).replace(b"\r", b" \r"),
    "semicolons and spaces": lambda text: resaved(text, delimiter=";").replace(b";", b"; "),
    "lower case": lambda text: (
        text.lower().replace("dégivrage", "Dégivrage").replace("brûleur", "Brûleur").encode()
    ),
    "dates": lambda text: text.replace("01/15/", "1-15-").replace("20270115", "2027-1-15").encode(),
}


def outcome(data, name):
    market = Market(NOW)
    result = uploading.upload(market.engine, data)
    days = [in_force(market, result.market, name, date(2027, 1, n)) for n in (15, 16)]
    return result.success, codes(result), days


@pytest.mark.parametrize("sample", TABLES)
def test_a_file_gives_the_same_result_however_it_was_saved(sample):
    text = text_of(sample)
    clean = outcome(text.encode(), TABLES[sample])
    assert clean[0]
    for way, save in SAVED.items():
        if not (way.startswith("semicolons") and sample.startswith("aeso")):
            assert outcome(save(text), TABLES[sample]) == clean, way


def test_daily_data_may_be_saved_by_windows():
    clean = outcome(text_of(DAILY).encode(), "DEMO-GAS.G1")
    for way in ("byte-order mark", "UTF-16", "Windows"):
        assert outcome(SAVED[way](text_of(DAILY)), "DEMO-GAS.G1") == clean


def test_files_are_recognised_by_their_content():
    for path in (each for each in SAMPLES.rglob("*") if each.is_file()):
        folder = path.relative_to(SAMPLES).parts[0]
        expected = folder if folder in ("aeso", "ieso") and path.name != "scenario.toml" else None
        assert recognise(path.read_bytes()) == expected, path
    inline = f"[[steps]]\ndocument = '''\n{text_of(DAILY)}'''"
    assert recognise(inline.encode()) is None
    assert recognise(b"Exported today\nSubmission\nEnergy") == "aeso"
    with pytest.raises(SetupError, match="not an upload file"):
        uploading.check(b"", load_setup())


@pytest.mark.parametrize("market", ["aeso", "ieso"])
def test_what_is_not_the_markets_file_is_refused(market):
    other = text_of("ieso/standing_bids.txt" if market == "aeso" else "aeso/dac.csv").encode()
    for data, cause in ((b"", "empty"), (b"PK\x03\x04", "workbook"), (other, "must")):
        result = uploading.check(data, load_setup(), market=market)
        assert (result.format, result.success) == ("unreadable", False)
        assert cause in result.findings[0].message


PIECES = [*'",;{}()*\\\n\t-[]=.0\0“', "", "99999999", "1e9", "2*", "CANCEL", "[[", "00010101"]


@settings(max_examples=150)
@given(
    st.sampled_from([*TABLES, DAILY]),
    st.lists(
        st.tuples(st.integers(0, 450), st.integers(0, 9), st.sampled_from(PIECES)), max_size=4
    ),
)
def test_a_damaged_file_gets_findings_and_is_never_half_stored(sample, edits):
    text, market = text_of(sample), Market(NOW)
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    result = uploading.upload(market.engine, text.encode(), sample[:4])
    assert all(1 <= each.line <= text.count("\n") + 1 and each.column for each in result.findings)
    assert result.success or any(each.severity == "error" for each in result.findings)
    assert bool(market.stored()) == any(each.status != "REJECTED" for each in result.submissions)


def test_a_check_names_the_rules_that_it_skipped():
    data, setup = text_of("ieso/edac_day/revision.txt").encode(), load_setup()
    bare = uploading.check(data, setup._replace(registry=None))
    assert bare.success
    assert {"IES011", "IES209"} < set(bare.skipped["registry"])
    assert "IES401" in bare.skipped["time"]
    # After EDAC: an envelope that is unknown refuses nothing.
    late = uploading.check(data, setup, as_instant("2027-01-14T20:00:00Z"))
    assert (late.success, late.skipped) == (True, {"history": ("IES411", "IES412")})


def test_a_registry_with_no_table_for_the_market_takes_names_on_trust():
    market = Market(registry={"participants": [{"name": "PT_1"}]})
    result = uploading.upload(market.engine, text_of("aeso/energy.csv").encode())
    assert result.success
    assert "AES010" in result.skipped["registry"]


ASSET = {"name": "A1", "maximum_capability_mw": 5}
LOAD = {"name": "L1", "type": "LOAD", "participant": "P"}


@pytest.mark.parametrize(
    ("registry", "cause"),
    [
        ({"aeso": {"assets": [{"name": "A1"}]}}, r"\[aeso\]: Missing.*maximum_capability_mw"),
        ({"aeso": {"assets": [ASSET, ASSET | {"name": "a1"}]}}, "A1 is listed twice"),
        ({"aeso": {"assets": [ASSET | {"must_run_mw": 6}]}}, "must_run_mw is above"),
        ({"ieso": {"resources": [LOAD]}}, "not among the"),
        ({"ieso": {"resources": [LOAD | {"type": "OFFTAKE"}]}}, "tiepoints and no participant"),
        ({"ieso": {"resources": [LOAD | {"pcg_eligible": True}]}}, "cannot be pcg_eligible"),
        ({"ieso": {"resources": [LOAD | {"forbidden_regions": [[5, 2]]}]}}, "lower, upper"),
        ({"ieso": {"resources": [LOAD | {"maximum_ramp_rate": "NaN"}]}}, "not a number"),
    ],
)
def test_a_mistake_in_the_registry_is_named(registry, cause):
    with pytest.raises(SetupError, match=cause):
        load_setup(registry)


def test_uploads_and_decisions_over_http_outlive_the_server(tmp_path):
    path = "_isem/ieso/resources/demo-gas.g1/2027-01-15"
    with Emulator(now=NOW, db=tmp_path / "market.db") as emulator:
        url, energy = emulator.url, text_of("aeso/energy.csv").encode("utf-16")
        # As `curl --data-binary` sends it.
        form_type = {"Content-Type": "application/x-www-form-urlencoded"}
        reply = requests.post(f"{url}/aeso/upload", energy, headers=form_type)
        assert (reply.json()["format"], reply.headers["X-Isem-Validation"]) == ("energy", "PASSED")

        reply = requests.post(f"{url}/ieso/upload", files={"file": text_of(DAILY)}).json()
        assert reply["submissions"] == [
            {"line": 5, "subject": "DEMO-GAS.G1 2027-01-15", "status": "PENDING"}
        ]
        assert (reply["findings"][0]["line"], reply["findings"][0]["column"]) == (7, 25)
        (waiting,) = requests.get(f"{url}/_isem/ieso/pending").json()["pending"]
        approve = f"{url}/_isem/{waiting['path']}/approve"
        assert [requests.post(approve).status_code for _ in range(2)] == [200, 409]

        decision, ieso, aeso = emulator.journal()
        assert decision.summary == f"{waiting['path']}/approve"
        assert (ieso.kind, ieso.participant_name) == ("ieso_upload", "DEMO_ON")
        assert (aeso.request, aeso.trading_date) == (energy, "2027-01-15")
    with Emulator(now=NOW, db=tmp_path / "market.db") as emulator:
        found = requests.get(f"{emulator.url}/{path}").json()
        assert found["daily_generator_data"]["minimum_loading_point"]["24"] == 150
        found = requests.get(f"{emulator.url}/_isem/aeso/assets/DEMO2/2027-01-16").json()
        assert found["energy"]["14"]["reason"] == "Dégivrage cleaning, one side"


def test_bad_calls_get_an_error_in_json(isem):
    url = isem.url
    broken = {"Content-Type": "multipart/form-data; boundary=x"}
    for status, cause, reply in (
        (400, "not 2", requests.post(f"{url}/aeso/upload", files={"a": "1", "b": "2"})),
        (400, "not 0", requests.post(f"{url}/aeso/upload", files={"a": (None, "1")})),
        (400, "cannot be read", requests.post(f"{url}/ieso/upload", b"--x\r\n", headers=broken)),
        (400, "not a date", requests.get(f"{url}/_isem/aeso/assets/DEMO1/today")),
        (404, "no Alberta asset", requests.get(f"{url}/_isem/aeso/assets/NONE/2027-01-15")),
        (404, "outside", requests.get(f"{url}/_isem/ieso/resources/DEMO.SINK/0001-01-01")),
    ):
        assert reply.status_code == status
        assert cause in reply.json()["error"]


I_SEM_ONLY = """
import sys, urllib.request
from isem_emulator import Emulator
from isem_emulator.documents.uploads import recognise
document = open(sys.argv[1], "rb").read()
assert recognise(document) is None and recognise(b"SUBMISSION") == "aeso"
with Emulator(now="2027-01-13T10:00:00Z") as emulator:
    urllib.request.urlopen(emulator.url + "/_isem/transactions", document).close()
print([name for name in sys.modules if name.startswith("isem_emulator.uploads")])
"""


def test_neither_market_loads_on_the_i_sem_path():
    command = [sys.executable, "-c", I_SEM_ONLY, SAMPLES / "pn_submit.xml"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.stdout == "[]\n", result.stderr
