"""Ontario's part of the catalogue."""

from typing import Any

from isem_emulator.findings import RuleSet
from isem_emulator.ieso.bid_rules import BIDS
from isem_emulator.ieso.common_rules import COMMON, HEADER
from isem_emulator.ieso.curve_rules import CURVES
from isem_emulator.ieso.daily_rules import DAILY_DATA
from isem_emulator.ieso.envelope_rules import ENVELOPE
from isem_emulator.ieso.file_rules import FILE
from isem_emulator.ieso.time_rules import TIMELINE, WINDOWS

RULE_SETS: tuple[RuleSet[Any], ...] = (
    *(FILE, HEADER, COMMON, BIDS, CURVES),
    *(DAILY_DATA, TIMELINE, WINDOWS, ENVELOPE),
)
