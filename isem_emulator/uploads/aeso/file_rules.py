"""Rules about the file's form. Its readers raise them."""

from isem_emulator.core.findings import Grade, Rule, RuleSet, Severity

FILE = RuleSet[None]("Alberta: files")
MAX_ASSET_DAYS = 10_000
MAX_LINES = 500_000
# Of one submission. A valid one has at most 185 rows, and 10,000 dates or assets.
MAX_ROWS, MAX_CELLS = 1000, 25_000


def _fixed(code: str, source: str, template: str, explanation: str, ours: bool = False) -> Rule:
    grade = Grade.OURS if ours else Grade.SPEC
    return FILE.declare(
        code, grade, source, template, explanation, severity=Severity.ERROR, fixed=True
    )


UNREADABLE = _fixed(
    "AES001",
    "AESO, section 2",
    "The file cannot be read: {problem}",
    """The file cannot be read as an Alberta upload.

    It must be CSV that begins with SUBMISSION, then ENERGY or DAC, and has a submission. Comment
    lines and empty rows may come anywhere.""",
)
ROW_ORDER = _fixed(
    "AES002",
    "AESO, C1",
    "{problem}",
    """The rows of a submission are missing or out of order.

    Column 1 numbers them from 1 to 5, and row 5 repeats for each hour. In a DAC file, rows 4 and 5
    repeat for more services or are left out. Its row 3 comes once, as it cannot vary by the
    hour.""",
)
STRAY_CELL = _fixed(
    "AES003",
    "AESO, sections 1 and 2",
    "{text} has no place in column {column} of a row {row}: {advice}",
    """A row has an extra cell, or a comment after its cells.""",
)
DATE = _fixed(
    "AES004",
    "AESO, C1",
    "The {field} {problem}",
    """A date is missing or cannot be read.

    Row 1 holds one or more dates, as MM/DD/YYYY. Dashes, missing leading zeros, a year that comes
    first and a month's name are read too.""",
)
VALUE = _fixed(
    "AES005",
    "AESO, C1 to C18",
    "The {field} {problem}",
    """An asset, flag, service, hour or number cannot be read.""",
)
BLOCK_SHAPE = _fixed(
    "AES006",
    "AESO, section 2",
    "Block {block} has no {missing}: {advice}",
    """A block is missing, or lacks its price or level.

    An hour has block 0 and up to six more, with no gaps.""",
)
REPEATED = _fixed(
    "AES007",
    "Which of the two was meant cannot be known",
    "Hour {hour} is given again; it was first given on line {first}",
    """A submission gives an hour twice.

    A DAC file may give it once for each support service.""",
    ours=True,
)
TOO_LARGE = _fixed(
    "AES008",
    "The emulator's limits",
    "{problem}",
    """The file is too large, or has too many errors.

    It may have 10,000 asset days, 500,000 lines and 1,000 errors. A submission has at most 1,000
    rows and 25,000 cells. Beyond any of these, reading stops and nothing in the file is stored.""",
    ours=True,
)
SEPARATOR = FILE.declare(
    "AES009",
    Grade.OURS,
    "The sources name no separator",
    "The cells are separated by {separator}; the operator may take only commas",
    """The cells are not separated by commas.

    Semicolons and tabs are read too, and with them decimal commas.""",
)
JOINED = FILE.declare(
    "AES014",
    Grade.OURS,
    "AESO, section 2",
    "The heading is repeated, as if two files were joined; the operator may take only one",
    """The file has more than one heading.

    The submissions after a second heading are read too, if they are of the same kind.""",
)
