"""`isem adopt` on toolkits in other authors' styles, on broken ones, and on another market's."""

import importlib.metadata
import shutil
import socket
import tomllib
import zipfile

import pytest
from support import ROOT, SAMPLES
from tool_support import isem, write

TOOLKIT = SAMPLES / "toolkit"
OTHER = ROOT / "tests/data/toolkit"


def changed(tmp_path, *changes, file="xsd/mi-trading.xsd"):
    folder = shutil.copytree(TOOLKIT, tmp_path / "kit", ignore=shutil.ignore_patterns("examples"))
    text = (folder / file).read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return write(folder / file, text).parents[file.count("/")]


def adopted(folder, tmp_path, *more):
    result = isem("adopt", folder, "--out", tmp_path / "d.toml", *more)
    drafted = (tmp_path / "d.toml").exists() and tomllib.loads((tmp_path / "d.toml").read_text())
    return result, drafted


def test_it_says_what_it_matched_and_tries_the_samples(tmp_path):
    result, drafted = adopted(TOOLKIT, tmp_path)
    assert result.exit_code == 0
    assert drafted["roots"] == {"MarketData": "bids_offers"}
    assert drafted["time_suffix"] == "Z"
    assert (drafted["names"]["@start_mw"], drafted["names"]["@end_mw"]) == ("@FromMW", "@ToMW")
    assert "@participant_name" not in drafted["names"]
    for said in ("@participant_name is @ParticipantName", "pn.xml: PASSED", "market_info"):
        assert said in " ".join(result.output.split())
    assert '[rules] PN012 = "error" would make us agree' in result.output


def test_the_setting_that_it_suggests_makes_us_agree(tmp_path):
    config = write(tmp_path / "config.toml", '[rules]\nPN012 = "error"')
    result, _ = adopted(TOOLKIT, tmp_path, "--config", config)
    assert "short_pn_request.xml: we agree" in result.output


@pytest.mark.parametrize(
    ("changes", "ours"),
    [
        ([('"FromMW"', '"MW1"'), ('"ToMW"', '"MW2"')], ("@start_mw", "@end_mw")),
        ([('"MaxMW"', '"LimitA"'), ('"MinOutputMW"', '"LimitB"')], ("@maximum_mw",)),
        (
            [('"IncPair"', '"FirstPair"'), ('"DecPair"', '"SecondPair"')],
            ("inc_curve_detail/point",),
        ),
    ],
)
def test_a_toss_up_is_a_gap_with_the_line_to_add(tmp_path, changes, ours):
    result, drafted = adopted(changed(tmp_path, *changes), tmp_path)
    assert result.exit_code == 1
    assert not set(ours) & set(drafted["names"])
    assert not [each for each in drafted["unchecked"] if changes[0][1].strip('"') in each]
    assert "Add to [names]:" in result.output


def test_an_edited_dialect_is_checked_and_never_overwritten(tmp_path):
    folder = changed(tmp_path, ('"FromMW"', '"MW1"'), ('"ToMW"', '"MW2"'))
    adopted(folder, tmp_path)
    lines = '[names]\n"pn_interval/@start_mw" = "@MW1"\n"pn_interval/@end_mw" = "@MW2"\n'
    edited = (tmp_path / "d.toml").read_text().replace("[names]\n", lines)
    write(tmp_path / "d.toml", edited)
    assert adopted(folder, tmp_path)[0].exit_code == 0
    assert (tmp_path / "d.toml").read_text() == edited
    assert adopted(folder, tmp_path, "--force")[0].exit_code == 1


def test_an_annotation_explains_a_code(tmp_path):
    _, drafted = adopted(changed(tmp_path, ('name="MSG"', 'name="F17"')), tmp_path)
    assert drafted["names"]["@minimum_mw"] == "@F17"


def test_a_zip_file_is_unpacked_beside_the_dialect(tmp_path):
    archive = shutil.make_archive(tmp_path / "download" / "kit", "zip", TOOLKIT)
    (tmp_path / "out").mkdir()
    result, drafted = adopted(archive, tmp_path / "out")
    assert (result.exit_code, drafted["schemas"]) == (0, ["kit/xsd/mi-trading.xsd"])
    assert (
        isem(
            "validate", TOOLKIT / "examples/pn.xml", "--dialect", tmp_path / "out/d.toml"
        ).exit_code
        == 0
    )


@pytest.mark.parametrize("name", ["../../escaped.xsd", "/escaped.xsd", "..\\..\\escaped.xsd"])
def test_a_zip_file_cannot_write_elsewhere(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "kit.zip", "w") as archive:
        archive.writestr("first.xsd", "<a/>")
        archive.writestr(
            name.replace("/escaped", f"{tmp_path}/escaped") if name[0] == "/" else name, "<a/>"
        )
    result, _ = adopted(tmp_path / "kit.zip", tmp_path / "a" / "b")
    assert (result.exit_code, "would be written outside" in result.output) == (2, True)
    assert [each.name for each in tmp_path.rglob("*.xsd")] == []


def test_nothing_in_a_toolkit_is_fetched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}"
        links = (
            f'"{address}/mi-types.xsd"/>'
            f'<xsd:import namespace="urn:elsewhere" schemaLocation="{address}/absent.xsd"/>'
        )
        result, _ = adopted(changed(tmp_path, ('"mi-types.xsd"/>', links)), tmp_path)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.xsd", "<a", "not well-formed"),
        ("a.xsd", "<a/>", "not a usable XSD"),
        ("a.xml", "<a/>", "no XSD was found"),
        ("a.pdf", "%PDF", "not a folder, a zip file"),
        ("a.zip", "PK broken", "cannot be unpacked"),
        (
            "a.xsd",
            '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="invoice"/></schema>',
            "nothing matched",
        ),
    ],
)
def test_what_is_no_toolkit_of_ours_gets_one_clear_error(tmp_path, name, content, said):
    result, drafted = adopted(write(tmp_path / name, content), tmp_path)
    assert (result.exit_code, drafted, result.output.count("\n")) == (2, False, 1)
    assert said in result.output


def test_the_vendors_toolkit_for_japan_is_another_markets(tmp_path):
    """Only its files are read. Its client, which knows real addresses, is never imported."""
    try:
        folder = importlib.metadata.distribution("mms-client").locate_file("mms_client/schemas")
    except importlib.metadata.PackageNotFoundError:
        pytest.skip("needs the package mms-client, which `make interop` installs")
    result, drafted = adopted(folder, tmp_path)
    assert (result.exit_code, drafted) == (2, False)
    assert "nothing matched: the XSDs describe MarketData" in result.output
    assert "Also" not in result.output


def test_a_senders_own_id_and_time_are_not_taken_for_a_response(tmp_path):
    def element(name, content, more=""):
        if not content.startswith("<"):
            return f'<element name="{name}" type="{content}"/>'
        body = f"<complexType><sequence>{content}</sequence></complexType>"
        return f'<element name="{name}" {more}>{body}</element>'

    def values(**kinds):
        return "".join(element(name, kind) for name, kind in kinds.items())

    many = 'maxOccurs="unbounded"'
    interval = values(start="dateTime", end="dateTime", startValue="decimal", endValue="decimal")
    unit = values(resourceId="string") + element("interval", interval, many)
    header = values(messageId="string", timestamp="dateTime", party="string", userId="string")
    root = header + values(tradingDate="date") + element("schedule", unit, many)
    xsd = (
        f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{element("PNSubmission", root)}</schema>'
    )
    result, drafted = adopted(write(tmp_path / "pn.xsd", xsd), tmp_path)
    assert (result.exit_code, drafted["names"]["sem_pn_submit"]) == (0, "schedule")
    assert drafted["unchecked"] == ["PNSubmission/messageId", "PNSubmission/timestamp"]
