"""Every rule of the emulator, in the order of the docs."""

from typing import Any

from isem_emulator.aeso import rules as aeso
from isem_emulator.findings import Rule, RuleSet
from isem_emulator.ieso import rules as ieso
from isem_emulator.registration import rules as registration
from isem_emulator.reports import rules as reports
from isem_emulator.rules.costs import COSTS
from isem_emulator.rules.curves import CURVES
from isem_emulator.rules.document import DOCUMENT
from isem_emulator.rules.forecast import FORECAST
from isem_emulator.rules.gates import GATE, QUERY, RESOURCE
from isem_emulator.rules.header import HEADER, SENDER
from isem_emulator.rules.notifications import PN
from isem_emulator.rules.periods import PERIODS
from isem_emulator.rules.standing import STANDING
from isem_emulator.rules.technical import TECHNICAL
from isem_emulator.rules.unit_parameters import PARAMETERS

RULE_SETS: tuple[RuleSet[Any], ...] = (
    *(DOCUMENT, SENDER, HEADER, RESOURCE, GATE, QUERY),
    *(PERIODS, FORECAST, PARAMETERS, CURVES, COSTS, STANDING, TECHNICAL, PN),
    *reports.RULE_SETS,
    *registration.RULE_SETS,
    *aeso.RULE_SETS,
    *ieso.RULE_SETS,
)


def all_rules() -> dict[str, Rule]:
    return {rule.code: rule for rule_set in RULE_SETS for rule in rule_set.rules}
