import subprocess
import sys

from support import NOW

from isem_emulator.core.resources import SAMPLES

SCRIPT = """
import sys
from urllib.request import ProxyHandler, build_opener
from isem_emulator import Emulator
from isem_emulator.documents import envelopes, wrappers
from isem_emulator.documents.parsing import parse, serialise

header = parse(open(sys.argv[2], "rb").read())[0]
body = serialise(envelopes.enveloped(wrappers.request_wrapper(header)))
with Emulator(now=sys.argv[1]) as isem:
    assert b'invalid="0"' in build_opener(ProxyHandler({})).open(f"{isem.url}/market", body).read()
print(*sys.modules)
"""


def test_a_pn_on_the_typed_service_loads_only_what_it_needs():
    command = [sys.executable, "-c", SCRIPT, NOW, SAMPLES / "pn_submit.xml"]
    loaded = subprocess.check_output(command, text=True, timeout=60).split()
    assert "isem_emulator.services.trading.answering" in loaded
    unwanted = ("dialects.", "documents.results", "server.vendor", "assembly.control", "flask")
    assert [name for name in loaded if any(part in name for part in unwanted)] == []
