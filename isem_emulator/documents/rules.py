"""Rules about the document itself. Its readers raise them."""

from isem_emulator.core.findings import Grade, RuleSet, Severity

DOCUMENT = RuleSet[None]("Documents")
RECONSTRUCTED = (
    "Our names are a reconstruction. If yours are the operator's, `isem adopt` teaches them to"
    " the emulator"
)

MALFORMED = DOCUMENT.declare(
    "DOC001",
    Grade.SPEC,
    "Section 6.2",
    "Unable to process bid upload request: {problem} (line {line})",
    """The document is not well-formed XML, or is beyond our limits.

    A DTD is refused, so a document cannot define entities. The emulator also limits it to 64
    levels, and each element to 256 attributes and 5000 children. The queries of one document may
    find 100,000 elements and search 25,000 units.""",
    fixed=True,
)
SCHEMA = DOCUMENT.declare(
    "DOC002",
    Grade.SPEC,
    "Section 6.2; Tables 12, 14 and 16",
    "Unable to process bid upload request: {problem} (line {line})",
    """The document breaks the schema.

    The schema states the structure, and every limit that has no rule of its own. One violation
    refuses the whole document.""",
    fixed=True,
)
OTHER_SPELLING = DOCUMENT.declare(
    "DOC003",
    Grade.OURS,
    "The specification's own variants, and the vendor's",
    "{sent} was read as {read}",
    """A name has one of its less usual spellings.

    Where the sources disagree the emulator reads both spellings, and echoes the usual one.""",
    severity=Severity.INFORMATION,
)
UNCHECKED = DOCUMENT.declare(
    "DOC004",
    Grade.OURS,
    "The emulator's limits",
    "{what} went unchecked and was not stored: {reason}",
    """Part of the document was not checked or stored.

    The emulator does not know the content of demand_detail, nor whatever a schema given with
    --schema adds to ours. A field that a dialect lists as unchecked draws no warning.""",
)
UTC_ONLY = DOCUMENT.declare(
    "DOC005",
    Grade.SPEC,
    "Section 3.2",
    "The {attribute} {value} has an offset from UTC. Times must be in UTC: {utc}",
    """A time is not in UTC.

    A time may end in Z, in +00:00 or with no zone at all.""",
    hint="Convert times to UTC before writing them. .NET gives a local DateTime its offset.",
)
NOT_READ = DOCUMENT.declare(
    "DOC006",
    Grade.OURS,
    "The emulator's limits",
    "{what} was neither checked nor stored: {reason}. " + RECONSTRUCTED,
    """The emulator cannot read a transaction.

    Your own schema may allow one that it cannot read. That transaction is then NOT_DONE, because
    the emulator never reports as accepted what it has not checked and stored.""",
    severity=Severity.ERROR,
    fixed=True,
)
LEFT_OUT = DOCUMENT.declare(
    "DOC007",
    Grade.OURS,
    "The emulator's limits",
    "This transaction has more findings of {codes} than are listed",
    """A transaction has more findings than are listed.

    A transaction lists 100 findings of each rule. Once the reply holds 10,000 findings, each later
    transaction lists only the first of each rule, and is read no further than its second time
    with an offset. Verdicts do not change.""",
    severity=Severity.INFORMATION,
    fixed=True,
)
