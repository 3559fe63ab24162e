"""Rules about the file's form. Its readers raise them."""

from isem_emulator.core.findings import Grade, RuleSet, Severity
from isem_emulator.uploads.limits import FileRefusedError
from isem_emulator.uploads.values import At

FILE = RuleSet[None]("Ontario: files")
TEMPLATE = "IESO template"
MAX_RECORDS, MAX_LINES = 50_000, 200_000
MAX_BID_RECORDS, MAX_RECORD_FIELDS = 2000, 200
MAX_LINE_LENGTH = 100_000
MAX_DAILY_CHARACTERS = 1 << 20

LAYOUT = FILE.declare(
    "IES001",
    Grade.SPEC,
    TEMPLATE,
    "{problem}",
    """The file's records are malformed or out of order.

    A file header comes first. Each bid then has a bid header and one or more records of hours. A
    record ends with a semicolon, closes its braces and quotes, and has no extra fields.""",
    fixed=True,
)
VALUE = FILE.declare(
    "IES002",
    Grade.SPEC,
    f"{TEMPLATE}, field formats",
    "{field} {problem}",
    """A field cannot be read, or is required and empty.""",
    fixed=True,
)
SETS = FILE.declare(
    "IES003",
    Grade.SPEC,
    f"{TEMPLATE}, PRICE and RR_DOWN",
    "{field} {problem}",
    """A price-quantity pair or a set of ramp rates is incomplete.

    Each ramp quantity comes with two rates.""",
    fixed=True,
)
NO_SEPARATOR = FILE.declare(
    "IES004",
    Grade.OURS,
    TEMPLATE,
    "No line with a * comes before this bid",
    """No line with a * comes before a bid.""",
)
DAILY_FORM = FILE.declare(
    "IES005",
    Grade.OURS,
    "The EDAC paper gives no format",
    "{problem}",
    """Daily generator data is malformed.

    It must be TOML, with known keys and at least one value for each generator.""",
    severity=Severity.ERROR,
    fixed=True,
)
TOO_LARGE = FILE.declare(
    "IES006",
    Grade.OURS,
    "The emulator's limits",
    "{problem}",
    """The file is too large, or has too many errors.

    It may have 50,000 records, 200,000 lines and 1,000 errors. A bid has at most 2,000 records, a
    record 200 fields, a line 100,000 characters, and daily generator data 1 MiB of text. Beyond any
    of these, reading stops and nothing is stored.""",
    severity=Severity.ERROR,
    fixed=True,
)


def check_size(count: int, limit: int, what: str, line: int = 1, whole: str = "file") -> None:
    if count > limit:
        problem = f"The {whole} has more than {limit} {what}"
        raise FileRefusedError(TOO_LARGE.broken(At("", line, 1), problem=problem))
