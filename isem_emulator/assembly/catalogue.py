"""Every rule of the emulator and its examples, in the order of the docs."""

from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.errors import OperatorError
from isem_emulator.core.findings import Rule, RuleSet
from isem_emulator.engine.planned_faults import PlannedFault
from isem_emulator.services.example import Example


def rule_sets() -> list[RuleSet[Any]]:
    return [rule_set for service in SERVICES for rule_set in service.rule_sets]


@cache
def all_rules() -> dict[str, Rule]:
    return {rule.code: rule for rule_set in rule_sets() for rule in rule_set.rules}


def find_rules(words: Sequence[str]) -> list[Rule]:
    """The rules whose codes start with the one word given, or else that hold all the words."""
    rules, wanted = all_rules(), " ".join(words).lower().split()
    if found := [rule for code, rule in rules.items() if code.lower().startswith(" ".join(wanted))]:
        return found
    return [
        rule
        for rule_set in rule_sets()
        for rule in rule_set.rules
        if _holds(f"{rule.code} {rule_set.title} {rule.explanation} {rule.template}", wanted)
    ]


def _holds(text: str, words: Sequence[str]) -> bool:
    return all(word in text.lower() for word in words)


@cache
def all_examples() -> dict[str, Example]:
    """A passing and a failing example of every rule, by its code."""
    packages = (package for name, package in SERVICES.names.items() if SERVICES[name].rule_sets)
    modules = (import_module(f"{package}.examples") for package in packages)
    return {code: example for module in modules for code, example in module.EXAMPLES.items()}


def checked_fault(fault: PlannedFault) -> PlannedFault:
    """Raises OperatorError unless the rule that the fault names is one that it can strike."""
    if fault.code is None:
        return fault
    if not (rule := all_rules().get(fault.code)):
        raise OperatorError(f"there is no rule {fault.code!r}")
    if not any(rule in each.rules for each in SERVICES["trading"].rule_sets):
        problem = "is not a rule of trading documents, the only ones that it strikes"
        raise OperatorError(f"{rule.code} {problem}")
    if unknown := fault.values.keys() - set(rule.placeholders):
        has = ", ".join(rule.placeholders) or "none"
        raise OperatorError(f"{rule.code} has no placeholder {min(unknown)!r}: it has {has}")
    return fault
