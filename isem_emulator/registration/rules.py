from typing import Any

from isem_emulator.findings import RuleSet

RULE_SETS: tuple[RuleSet[Any], ...] = ()
