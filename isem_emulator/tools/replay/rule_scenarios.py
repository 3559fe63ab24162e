"""A scenario for each I-SEM rule, made from the catalogue's examples."""

from collections.abc import Iterator
from string import Formatter

from isem_emulator.assembly.catalogue import all_examples, all_rules
from isem_emulator.core.clock import as_instant
from isem_emulator.core.findings import Rule, Severity
from isem_emulator.core.resources import SAMPLES
from isem_emulator.services.example import Example
from isem_emulator.tools.replay.export import UNREPEATABLE, comment, scenario_text

FOLDER = SAMPLES / "scenarios" / "rules"


def rule_scenarios() -> dict[str, str]:
    """The text of each, by file name."""
    rules, examples = all_rules(), all_examples()
    # A hint shares its example with the error that it explains.
    refusals = {examples[code].fails for code, r in rules.items() if r.severity is Severity.ERROR}
    return {
        f"{code}.toml": _scenario(rule, examples[code], examples[code].fails in refusals)
        for code, rule in rules.items()
        if code not in UNREPEATABLE and not (examples[code].market or examples[code].schema)
    }


def _scenario(rule: Rule, example: Example, refused: bool) -> str:
    now = as_instant(example.given_at or example.now)
    head = {"title": rule.title, "now": now, "registry": example.registry, "config": example.config}
    origin = f"Generated from the catalogue: `isem rules {rule.code}`. Grade: {rule.grade}."
    return f"{comment(origin)}\n{scenario_text(head, _steps(rule, example, refused))}"


def _steps(rule: Rule, example: Example, refused: bool) -> Iterator[dict[str, object]]:
    mark = f'<{rule.severity} code="{rule.code}"'
    fixed_text = max((text.strip() for text, *_ in Formatter().parse(rule.template)), key=len)
    for document in example.given:
        yield {"name": "Set-up", "document": document + "\n"}
    if example.given_at:
        yield {"clock": as_instant(example.now)}
    yield {
        "name": f"It breaks {rule.code}",
        "document": example.fails + "\n",
        "expect": "refused" if refused else "accepted",
        "contains": [mark, fixed_text] if fixed_text else [mark],
    }
    # A document that was accepted has changed the market for which the other was written.
    if refused:
        yield {"name": "Mended, it is accepted", "document": example.passes + "\n", "lacks": [mark]}
