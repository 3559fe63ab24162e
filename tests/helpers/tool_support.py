"""What the tests of validate, replay and export share."""

import base64

from click.testing import CliRunner
from support import SAMPLES

from isem_emulator.cli import main

PN = (SAMPLES / "pn_submit.xml").read_text("utf-8")
OFFER = (SAMPLES / "gen_offer_submit.xml").read_text("utf-8")
# Line 9 no longer starts where line 8 ends: PN005.
BROKEN_PN = PN.replace('T05:10:00" start_mw="0"', 'T05:10:00" start_mw="7"')
# It stops at 22:25: PN012, a warning.
SHORT_PN = "".join(
    line for line in PN.splitlines(True) if 'start_time="2027-01-15T22:25' not in line
)
_OPENING = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/">\n<s:Body>\n'
_CLOSING = "</s:Body>\n</s:Envelope>\n"


def isem(*arguments, stdin=None):
    """The command, in this process."""
    return CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)


def typed_envelope(document):
    """The header moves from line 4 of a sample to line 3."""
    content = document.partition("<bids_offers>\n")[2].replace("</bids_offers>", "")
    content = content.replace(
        "<market_submit", '<m:market_submit xmlns:m="urn:isem-emulator:market"'
    )
    return _OPENING + content.replace("</market_submit", "</m:market_submit") + _CLOSING


def vendor_envelope(document, request_type="mp.market", more=""):
    return (
        f'{_OPENING}<t:RequestAttInfo xmlns:t="urn:abb.com:project/mms/types">\n'
        f"<requestType>{request_type}</requestType>{more}\n"
        f"<requestData>{base64.b64encode(document.encode()).decode()}</requestData>\n"
        f"</t:RequestAttInfo>\n{_CLOSING}"
    )


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path
