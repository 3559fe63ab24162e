"""`isem import`, `isem registry from` and `isem query`."""

import base64
import csv
import io
import os
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner
from lxml import etree
from support import (
    DAY,
    REAL_DAY,
    SAMPLES,
    TABLES,
    TRADING_SAMPLES,
    Market,
    real_day,
    run_isem,
    shared,
    steps,
    transactions,
)

from isem_emulator import SetupError, TechnicalOfferChoice, draft_registry, import_table
from isem_emulator.assembly.registry_file import load_registry
from isem_emulator.cli import main
from isem_emulator.documents import envelopes, wrappers, writing
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.market.demo import demo_registry

REPORT = "data/semo/final-physical-notifications.csv"


def isem_says(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def drafted(*paths, **options):
    return load_registry(tomllib.loads(draft_registry(*paths, **options)))


def test_the_real_day_from_the_command_line_alone(tmp_path):
    report, registry, out = shared(REPORT), tmp_path / "registry.toml", tmp_path / "day"
    registry.write_text(run_isem("registry", "from", report, check=True).stdout)
    run_isem("import", report, "--out", out, "--date", REAL_DAY, check=True)
    replayed = run_isem("replay", out, "--registry", registry, "--now", "2023-11-18T10:00:00Z")
    assert replayed.returncode == 0
    assert "152 documents sent: 152 accepted" in replayed.stdout
    curves = {unit: curve for (_, unit), curve in real_day().items()}
    sent = transactions(*contents(out).values())
    assert {pn.resource_name: pn.intervals for pn in sent} == curves
    stepping = {name for name, u in load_registry(registry).units.items() if u.pn_curve == "A04"}
    assert stepping == {unit for unit, curve in curves.items() if steps(curve)}
    assert len(stepping) == 7


def test_the_real_reports_cut_off_second_day_is_told():
    found = import_table(shared(REPORT))
    assert sum(name.startswith("2023-11-20") for name in found.documents) == 150
    assert "the trading dates 2023-11-19, 2023-11-20" in found.notes[0]
    assert "48 periods of 2023-11-20" in found.notes[1]
    assert "and 96 more" in found.notes[1]


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("anonymised-inc-dec-curves.csv", "the whole market's"),
        ("unit-under-test.csv", "neither PNs nor offers"),
        ("PUB_DailyMeterDataD1.xml", "neither PNs nor offers"),
        ("PUB_5MinImbalPrc.xml", "neither PNs nor offers"),
    ],
)
def test_other_real_reports_make_no_submissions(name, problem):
    with pytest.raises(SetupError, match=problem):
        import_table(shared(f"data/semo/{name}"))


def test_other_real_reports_still_name_units():
    registry = drafted(shared("data/semo/PUB_DailyMeterDataD1.xml"))
    assert registry.units["I_ROIEWIC"].participant == "IO_EIDAC"


def test_a_report_is_in_utc_as_csv_and_as_xml(tmp_path):
    text = (TABLES / "pn_report.csv").read_text().replace("-01-", "-06-").replace("T23", "T22")
    root = etree.Element("OutboundData", DatasetName="PUB_DailyFinalPhysicalNotifications")
    for number, row in enumerate(csv.DictReader(io.StringIO(text)), 1):
        etree.SubElement(root, root.get("DatasetName"), ROW=str(number), **row)
    (tmp_path / "r.xml").write_bytes(serialise(root))
    (tmp_path / "r.csv").write_text(text)
    documents = import_table(tmp_path / "r.xml").documents
    assert documents == import_table(tmp_path / "r.csv").documents
    assert b'"2027-06-15T07:12:00" end_mw="245"' in documents["2027-06-15_GU_900011_pn.xml"]


def test_the_sender_comes_from_the_options_the_table_or_the_registry(tmp_path):
    def sender(header, row, **options):
        (tmp_path / "t.csv").write_text(f"Period,MW,{header}\n1,5,{row}")
        (document,) = import_table(
            tmp_path / "t.csv", trading_date=DAY, **options
        ).documents.values()
        return tuple(map(parse(document)[0].get, ("participant_name", "user_name")))

    users = [{"name": "Eye", "access": ["reports"]}, {"name": "Desk"}]
    registry = {
        "participants": [{"name": "Own", "users": users}],
        "units": [{"name": "Hill", "participant": "Own", "kind": "zero_cost"}],
    }
    assert sender("Unit", "HILL", registry=registry) == ("Own", "Desk")
    assert sender("Unit,Participant,User", "Hill,A,B") == ("A", "B")
    assert sender("Unit,User", "Hill,B", participant_name="C", user_name="D") == ("C", "D")
    with pytest.raises(SetupError, match="whose unit is Hill"):
        sender("Unit", "Hill")
    with pytest.raises(SetupError, match=r"no rows for C, only for A$"):
        sender("Unit,Participant", "Hill,A", participant_name="C")


def test_names_steer_no_path(tmp_path):
    def run(*units):
        rows = "".join(f"{unit},../PT,2027-01-15,1,5\n" for unit in units)
        (tmp_path / "t.csv").write_text("Unit,Participant,Date,Period,MW\n" + rows, "utf-8")
        return isem_says("import", tmp_path / "t.csv", "--out", tmp_path / "out")

    refused = run("Hill", "../../x")
    assert refused.exit_code == 2
    assert "t.csv:3: '../../x' cannot be the name of a unit" in refused.stderr
    assert os.listdir(tmp_path) == ["t.csv"]
    assert run("a..b", "a__b", "Hill", "HILL", "Ráth").exit_code == 0
    stems = {path.stem.lower() for path in (tmp_path / "out").iterdir()}
    assert len(stems) == 5
    assert all(stem.isascii() and "." not in stem for stem in stems)


def test_nothing_is_replaced_unasked_nor_through_a_link(tmp_path):
    out, own = tmp_path / "out", tmp_path / "own.txt"
    out.mkdir()
    own.write_text("mine")
    (out / "2027-01-15_GU_900011_pn.xml").symlink_to(own)
    refused = isem_says("import", TABLES / "pn_report.csv", "--out", out)
    assert refused.exit_code == 2
    assert "--force" in refused.stderr
    assert contents(out) == {"2027-01-15_GU_900011_pn.xml": b"mine"}
    forced = isem_says("import", TABLES / "pn_report.csv", "--out", out, "--force")
    assert forced.stdout == f"Wrote 3 documents to {out}\n"
    assert (len(contents(out)), own.read_text()) == (3, "mine")
    assert isem_says("registry", "from", out, "--out", own).exit_code == 2
    assert own.read_text() == "mine"
    assert isem_says("registry", "from", out, "--out", own, "--force").exit_code == 0
    assert len(load_registry(own).units) == 3


def test_a_failure_while_writing_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    submissions = import_table(TABLES / "pn_report.csv")
    first, _, last = submissions.documents
    (tmp_path / first).write_text("mine")
    replace = Path.replace

    def failing(source, target):
        if target.name == last:
            raise OSError(28, "No space left on device")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    for folder in (tmp_path, tmp_path / "new" / "deeper"):
        with pytest.raises(SetupError, match="No space left"):
            submissions.write(folder, overwrite=True)
        assert contents(tmp_path) == {first: b"mine"}


def test_each_kind_of_unit_is_told_from_its_offer(tmp_path):
    demo = demo_registry()
    for name, unit in demo.units.items():
        sent = writing.request(
            "market_submit", DAY, unit.participant, "U", [demo.defaults[name].offer]
        )
        (tmp_path / f"{name}.xml").write_bytes(serialise(sent))
    kinds = {name: unit.kind for name, unit in drafted(tmp_path).units.items()}
    # A flat forecast does not tell the weather.
    alike = {"wind": "non_dispatchable", "solar": "non_dispatchable"}
    assert kinds == {name: alike.get(unit.kind, unit.kind) for name, unit in demo.units.items()}


def test_the_draft_accepts_the_documents_that_it_came_from():
    market = Market(registry=tomllib.loads(draft_registry(*TRADING_SAMPLES)))
    # A choice waits for the operator's approval of its set.
    sendable = [path for path in TRADING_SAMPLES if "choice_submit" not in path.name]
    assert {market.send(path.read_bytes()).success for path in sendable} == {True}


def test_a_draft_and_an_import_of_one_report_agree_on_its_users():
    report = TABLES / "pn_report.csv"
    market = Market(registry=tomllib.loads(draft_registry(report)))
    documents = import_table(report).documents.values()
    assert [market.send(each).validation for each in documents] == ["PASSED"] * 3


def test_guesses_are_marked_and_facts_are_not(tmp_path):
    text = (TABLES / "pn_report.csv").read_text().replace("GU_900011", "GU_590011")
    (tmp_path / "r.csv").write_text(text)
    assert {
        'users = [{ name = "TRADER1" }]  # guessed: the files name no user',
        'kind = "demand_side"  # guessed: from its name',
        'kind = "dispatchable"  # guessed: no offer shows its kind',
        'pn_curve = "A04"  # its PN steps',
        'pn_curve = "A01"  # its PN ramps',
        'pn_curve = "A01"  # guessed: no PN of it ramps or steps',
        'jurisdiction = "NI"  # guessed: its number starts with 5',
    } <= set(draft_registry(tmp_path / "r.csv").splitlines())


def test_envelopes_and_other_spellings_give_the_same_draft(tmp_path):
    bare = (SAMPLES / "gen_offer_submit.xml").read_bytes().replace(b"PRIMARY", b"SECONDARY")
    info = etree.Element("{urn:any}RequestAttInfo")
    etree.SubElement(info, "requestData").text = base64.encodebytes(bare)
    for form in (
        bare.replace(b" hot=", b" startup_cost_hot=").replace(b'"false"', b'"FALSE"'),
        serialise(envelopes.enveloped(wrappers.request_wrapper(parse(bare)[0]))),
        serialise(envelopes.enveloped(info)),
    ):
        (tmp_path / "sent").write_bytes(form)
        unit = drafted(tmp_path / "sent").units["GU_900001"]
        assert (unit.participant, unit.kind, unit.dual_fuel) == ("PT_900001", "dispatchable", True)


def test_a_draft_loads_even_from_files_that_contradict_each_other(tmp_path):
    text = (SAMPLES / "pn_submit.xml").read_text()
    changes = [("", ""), ("", ""), ("PT_900001", "PT_2"), ("PT_900001", "PT_far_too_long")]
    changes += [("GU_900001", "x&#10;[[units]]&quot;"), ("TRADER1", "a&quot;b")]
    for number, change in enumerate(changes):
        (tmp_path / f"{number}.xml").write_text(text.replace(*change))
    draft, registry = draft_registry(tmp_path), drafted(tmp_path)
    assert (list(registry.participants), list(registry.units)) == (
        ["PT_2", "PT_900001"],
        ["GU_900001"],
    )
    assert 'participant = "PT_900001"  # guessed' in draft
    assert draft.count("is left out") == 3


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("<html/>", "nothing in this html has a participant_name"),
        ("<e><requestData>%</requestData></e>", "base64"),
        ((SAMPLES / "pn_submit.xml").read_text().replace('"390"', '"lots"'), r":13: .*\"lots\""),
        ("Unit,Date,Period,MW\nGU_1,2027-01-15,1,5", "whose unit is GU_1"),
    ],
    ids=["html", "base64", "value", "table"],
)
def test_files_that_give_no_draft(tmp_path, content, problem):
    (tmp_path / "f").write_text(content)
    with pytest.raises(SetupError, match=problem):
        draft_registry(tmp_path / "f")


@pytest.fixture
def query(isem):
    for path in SAMPLES.glob("*_submit.xml"):
        isem_says("submit", path, "--url", isem.url)
    return lambda *arguments: isem_says("query", *arguments, "--date", DAY, "--url", isem.url)


@pytest.mark.parametrize(
    ("arguments", "row"),
    [
        ("pn", "GU_900001 A01 2027-01-15T16:00:00Z 280 2027-01-15T16:20:00Z 390 false"),
        ("gen-offer --unit GU_900001", "GU_900001 COMPLEX 21000 32500 47000 3650"),
        ("demand-offer", "DSU_900006 COMPLEX inc 480 28.5"),
        ("demand-offer --day-type all", "DSU_900006 ALL COMPLEX 750"),
        ("gen-technical-offer --set 1", "GU_900001 1 ramp_rate.up.2.quantity 200"),
        ("demand-technical-offer", "DSU_900006 1 down_time.min 0.5"),
        ("technical-offer-choice", "GU_900002 1 2027-01-14T23:00:00Z 2027-01-15T23:00:00Z"),
    ],
)
def test_each_query_as_a_table_csv_and_xml(query, arguments, row):
    table, as_csv, xml = (query(*arguments.split(), "--format", f) for f in ("table", "csv", "xml"))
    assert row.split() in [line.split() for line in table.stdout.splitlines()]
    assert max(map(len, table.stdout.splitlines())) <= 120
    rows = [[cell for cell in cells if cell] for cells in csv.reader(io.StringIO(as_csv.stdout))]
    assert ["PT_900001", "2027-01-15", *row.split()] in rows
    assert (
        parse(xml.stdout_bytes).find(f"market_submit/*[@resource_name='{row.split()[0]}']")
        is not None
    )


@pytest.mark.parametrize(
    "arguments",
    [
        "pn",
        "gen-offer",
        "demand-offer",
        "gen-offer --standing",
        "demand-offer --standing",
        "gen-technical-offer",
        "demand-technical-offer",
        "gen-technical-offer --status received_or_pending",
        "demand-technical-offer --status received_or_pending",
    ],
)
def test_a_querys_csv_imports_as_the_data_that_it_shows(query, tmp_path, arguments):
    (tmp_path / "q.csv").write_bytes(query(*arguments.split(), "--format", "csv").stdout_bytes)
    answer = parse(query(*arguments.split(), "--format", "xml").stdout_bytes)
    del answer[:-1]
    held = transactions(serialise(answer))
    assert held
    imported = import_table(tmp_path / "q.csv")
    assert set(transactions(*imported.documents.values())) == set(held)
    assert [each.message for each in imported.findings if each.severity == "error"] == []


def test_a_query_of_choices_or_of_nothing_imports_too(query, tmp_path):
    def imported(*arguments):
        (tmp_path / "q.csv").write_bytes(query(*arguments, "--format", "csv").stdout_bytes)
        return import_table(tmp_path / "q.csv")

    choices = imported("technical-offer-choice", "--unit", "GU_900002")
    assert transactions(*choices.documents.values()) == [
        TechnicalOfferChoice(resource_name="GU_900002", set_number=1)
    ]
    nothing = imported("pn", "--unit", "GU_900004")
    assert (choices.findings, nothing.documents, nothing.success) == ((), {}, True)


def test_a_querys_exit_status(query):
    refused = query("pn", "--unit", "GU_900011", "--format", "csv")
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert "error RES001" in refused.stderr
    nothing = query("pn", "--participant", "PT_900002", "--user", "TRADER2")
    assert (nothing.exit_code, nothing.stdout) == (0, "")
    assert "QRY002" in nothing.stderr
    unfit = query("pn", "--set", "0")
    assert unfit.exit_code == 2
    assert "--set does not apply to pn" in unfit.stderr
    waiting = query("demand-technical-offer", "--status", "received_or_pending")
    assert waiting.stdout.splitlines()[1].split()[:2] == ["DSU_900006", "2"]
