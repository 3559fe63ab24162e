"""Other stacks' clients, made from the served WSDLs, in an Irish summer with TLS. See ./run."""

import os
import subprocess
import sys
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import pytest

from isem_emulator import Emulator
from isem_emulator.documents.shifting import shifted

HERE = Path(__file__).parent
SAMPLES = HERE.parent / "samples"
JAXWS = "/usr/share/java/jaxws-rt.jar"
NOW = "2027-07-13T10:00:00Z"
USER, STRANGER = "TRADER1@PT_900001", "TRADER2@PT_900002"
REPORT = "PUB_DailyFinalPhysicalNotifications"
PATHS = {"market": "/market", "vendor": "/axis2/services/MiWebService"}


def run(*command, check=False, **environment):
    # A company's proxy cannot reach loopback.
    environment = os.environ | {"no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"} | environment
    environment["TZ"] = "Europe/Dublin"
    done = subprocess.run([*map(str, command)], capture_output=True, timeout=120, env=environment)
    assert not (check and done.returncode), (done.stdout + done.stderr).decode()
    return done


@pytest.fixture(scope="module")
def certs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certs")
    run(sys.executable, "-m", "isem_emulator", "certs", folder, check=True)
    return folder


@pytest.fixture(scope="module")
def java(certs, tmp_path_factory):
    build = tmp_path_factory.mktemp("java")
    with Emulator() as plain:
        for package, path in PATHS.items():
            wsdl = f"{plain.url}{path}?wsdl"
            run("wsimport", "-Xnocompile", "-p", package, "-s", build, wsdl, check=True)
    sources = [*build.glob("*/*.java"), *HERE.glob("java/*.java")]
    run("javac", "-cp", JAXWS, "-d", build, *sources, check=True)
    trust = ("-keystore", build / "trust.p12", "-storepass", "changeit")
    run("keytool", "-importcert", "-noprompt", "-file", certs / "ca.pem", *trust, check=True)

    def start(client, *arguments, user=USER):
        stores = {
            "keyStore": certs / f"{user}.p12",
            "keyStorePassword": "changeit",
            "trustStore": build / "trust.p12",
            "trustStorePassword": "changeit",
        }
        options = [f"-Djavax.net.ssl.{name}={value}" for name, value in stores.items()]
        main = f"{client.title()}Client"
        return run("java", "-cp", f"{JAXWS}:{build}", *options, main, *arguments)

    return start


@pytest.fixture(scope="module")
def node(certs):
    def start(client, *arguments, user=USER):
        files = {"CERT": str(certs / f"{user}.pem"), "CA": str(certs / "ca.pem")}
        return run("node", HERE / "node" / f"{client}.js", *arguments, **files)

    return start


@pytest.fixture(scope="module")
def csharp(certs, tmp_path_factory):
    build = tmp_path_factory.mktemp("csharp")
    with Emulator() as plain:
        for client, path in PATHS.items():
            name, stubs = client.title(), build / f"{client}.cs"
            run(
                "wsdl", f"-namespace:{name}", f"-out:{stubs}", f"{plain.url}{path}?wsdl", check=True
            )
            sources = stubs, HERE / f"csharp/{name}Client.cs", HERE / "csharp/Tls.cs"
            run("mcs", "-r:System.Web.Services", f"-out:{build / client}.exe", *sources, check=True)

    def start(client, *arguments, user=USER):
        files = {"P12": str(certs / f"{user}.p12"), "CA": str(certs / "ca.pem")}
        return run("mono", build / f"{client}.exe", *arguments, **files)

    return start


@pytest.fixture(scope="module")
def php(certs):
    def start(client, *arguments, user=USER):
        files = {"CERT": str(certs / f"{user}.pem"), "CA": str(certs / "ca.pem")}
        script = HERE / "php" / f"{client}.php"
        return run("php", "-d", "display_errors=stderr", script, *arguments, **files)

    return start


@pytest.fixture(params=["csharp", "java", "node", "php"])
def start(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def market(certs):
    with Emulator(now=NOW, tls=certs, config={"require_signature": True}) as emulator:
        yield emulator


@pytest.fixture
def july(tmp_path):
    def july(sample):
        path = tmp_path / Path(sample).name
        path.write_bytes(shifted((SAMPLES / sample).read_bytes(), date(2027, 7, 15)))
        return path

    return july


def output(done, status=0):
    assert done.returncode == status, done.stderr.decode()
    return done.stdout


def megawatts(document):
    return [each.get("end_mw") for each in ElementTree.fromstring(document).iter("pn_interval")]


def test_the_typed_service(start, certs):
    with Emulator(now=NOW, tls=certs) as market:
        # A trading day starts at 23:00 Irish time, which in summer is 22:00 UTC.
        assert output(start("market", market.url)) == b"PASSED\nGU_900001 350.125 23:00\n"
        (stored,) = ElementTree.fromstring(market.journal()[0].response).iter("pn_interval")
    assert stored.get("start_time") == "2027-07-13T22:00:00"


def test_signed_submission_query_and_download(start, market, july):
    pn = july("pn_submit.xml")
    assert b'validation="PASSED"' in output(start("vendor", market.url, "mp.market", pn))
    assert market.journal()[0].request == pn.read_bytes()

    found = output(start("vendor", market.url, "mp.market", july("pn_query.xml")))
    assert megawatts(found) == megawatts(pn.read_bytes())

    market.set_clock("2027-07-16T10:00:00Z")
    file = output(start("vendor", market.url, "mp.report", july("reports/final_pn_download.xml")))
    assert file == market.journal()[0].response
    rows = ElementTree.fromstring(file).iterfind(f"{REPORT}[@ResourceName='GU_900001']")
    assert [row.get("EndMW") for row in rows] == megawatts(pn.read_bytes())


def test_another_participants_certificate(start, market, july):
    done = start("vendor", market.url, "mp.market", july("pn_submit.xml"), user=STRANGER)
    assert b'code="HDR002"' in output(done, status=1)


def test_a_fault_reaches_the_toolkit_as_one(start, market, july, request):
    market.plan_fault("soap_fault", message="Down for maintenance")
    done = start("vendor", market.url, "mp.market", july("pn_submit.xml"))
    stack = request.node.callspec.params["start"]
    raised = {
        "csharp": b"SoapException: ",
        "java": b"received SOAP Fault from server: ",
        "node": b"Server: ",
        "php": b"Server] ",
    }
    assert done.returncode
    assert raised[stack] + b"Down for maintenance" in done.stderr
    # Only a Fault's entry keeps the body as it was on the wire.
    assert (b"xop:Include" in market.journal()[0].request) == (stack in ("java", "node"))
