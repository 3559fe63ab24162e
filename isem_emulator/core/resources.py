"""Where things are: the schemas, WSDLs and samples, and whether a host is this machine."""

from ipaddress import ip_address
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel holds these folders inside the package, and a checkout holds them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "schemas").is_dir() else _PACKAGE.parent

SAMPLES = _ROOT / "samples"
SCHEMAS = _ROOT / "schemas"
WSDL = _ROOT / "wsdl"


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
