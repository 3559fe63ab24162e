"""Trading's part of the catalogue."""

from typing import Any

from isem_emulator.core.findings import RuleSet
from isem_emulator.documents.rules import DOCUMENT
from isem_emulator.services.senders import SENDER
from isem_emulator.services.trading.rules.costs import COSTS
from isem_emulator.services.trading.rules.curves import CURVES
from isem_emulator.services.trading.rules.gates import GATE, HEADER, QUERY, RESOURCE
from isem_emulator.services.trading.rules.notifications import PN
from isem_emulator.services.trading.rules.periods import PERIODS
from isem_emulator.services.trading.rules.standing import STANDING
from isem_emulator.services.trading.rules.technical import TECHNICAL
from isem_emulator.services.trading.rules.unit_parameters import FORECAST, PARAMETERS

RULE_SETS: tuple[RuleSet[Any], ...] = (
    *(DOCUMENT, SENDER, HEADER, RESOURCE, GATE, QUERY),
    *(PERIODS, FORECAST, PARAMETERS, CURVES, COSTS, STANDING, TECHNICAL, PN),
)
