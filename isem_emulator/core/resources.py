"""Where the schemas, WSDLs and samples are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel holds these folders inside the package, and a checkout holds them beside it.
_ROOT = _PACKAGE if (_PACKAGE / "schemas").is_dir() else _PACKAGE.parent

SAMPLES = _ROOT / "samples"
SCHEMAS = _ROOT / "schemas"
WSDL = _ROOT / "wsdl"
