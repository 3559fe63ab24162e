"""A scenario for each I-SEM rule, made from the catalogue's examples.

`python -m isem_emulator.replay.rule_scenarios` writes them into samples/scenarios/rules."""

from collections.abc import Iterator
from string import Formatter

from isem_emulator.catalogue import all_rules
from isem_emulator.clock import as_instant
from isem_emulator.examples import EXAMPLES
from isem_emulator.findings import Rule, Severity
from isem_emulator.replay.export import UNREPEATABLE
from isem_emulator.replay.toml_text import comment, scenario_text
from isem_emulator.resources import SAMPLES
from isem_emulator.rules.examples.example import Example

FOLDER = SAMPLES / "scenarios" / "rules"


def rule_scenarios() -> dict[str, str]:
    """The text of each, by file name."""
    rules = all_rules()
    # A hint shares its example with the error that it explains.
    refusals = {EXAMPLES[code].fails for code, r in rules.items() if r.severity is Severity.ERROR}
    return {
        f"{code}.toml": _scenario(rule, EXAMPLES[code], EXAMPLES[code].fails in refusals)
        for code, rule in rules.items()
        if code not in UNREPEATABLE and EXAMPLES[code].market is None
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


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for stale in FOLDER.glob("*.toml"):
        stale.unlink()
    for name, text in rule_scenarios().items():
        (FOLDER / name).write_bytes(text.encode())
