"""Rules about the file's form. Its readers raise them."""

from isem_emulator.core.findings import Grade, RuleSet, Severity

FILE = RuleSet[None]("Ontario: files")
TEMPLATE = "IESO template"

LAYOUT = FILE.declare(
    "IES001",
    Grade.SPEC,
    TEMPLATE,
    "{problem}",
    """The file is a file header, then bids: each a bid header and one or more records of hours.

    A record ends with a semicolon, closes its braces and quotes, and has no fields beyond its own.
    """,
    fixed=True,
)
VALUE = FILE.declare(
    "IES002",
    Grade.SPEC,
    f"{TEMPLATE}, field formats",
    "{field} {problem}",
    """Each keyword, date, hour range and number can be read, and no required field is empty.""",
    fixed=True,
)
SETS = FILE.declare(
    "IES003",
    Grade.SPEC,
    f"{TEMPLATE}, PRICE and RR_DOWN",
    "{field} {problem}",
    """Each price comes with its quantity, and each ramp quantity with its two rates.""",
    fixed=True,
)
NO_SEPARATOR = FILE.declare(
    "IES004",
    Grade.OURS,
    TEMPLATE,
    "No line with a * comes before this bid",
    """A line with a * comes before each bid.""",
)
DAILY_FORM = FILE.declare(
    "IES005",
    Grade.OURS,
    "The EDAC paper gives no format",
    "{problem}",
    """Daily generator data is TOML, with known keys and at least one value for each generator.""",
    severity=Severity.ERROR,
    fixed=True,
)
