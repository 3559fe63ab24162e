"""Alberta's part of the catalogue."""

from typing import Any

from isem_emulator.aeso.common_rules import COMMON
from isem_emulator.aeso.dac_rules import DAC
from isem_emulator.aeso.energy_rules import ENERGY
from isem_emulator.aeso.file_rules import FILE
from isem_emulator.findings import RuleSet

RULE_SETS: tuple[RuleSet[Any], ...] = (FILE, COMMON, ENERGY, DAC)
