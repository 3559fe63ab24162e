"""The catalogue in words: for the terminal, and as docs/rules.md."""

import json
from collections.abc import Iterator, Sequence
from textwrap import fill, indent

from isem_emulator.assembly.catalogue import all_examples, rule_sets
from isem_emulator.core.findings import Rule
from isem_emulator.services.example import Example

_VERBATIM = "the specification's own text"
LEGEND = f"* The message is {_VERBATIM}. `isem rules CODE` explains a rule."
_INTRODUCTION = """\
# Rules

Generated from the rule catalogue by `make docs`. `isem rules CODE` adds a passing and a failing
example, `isem rules PN` lists the codes with that prefix, and `isem rules price cap` searches.
The [grade](wire-format.md#grades) says how sure we are that the operator has the rule.
The code is ours, and stable. A message marked † is the specification's own text; the others are in
our words. The [config file](configuration.md) can change any severity that is not marked fixed.

A finding often has a hint, which gives the cause or the way out. Hints are for whoever runs the
emulator, so no reply to a participant holds one.
"""


def conditions(example: Example) -> str:
    """What must hold for an example to do what it says."""
    market = "a registry file of its own" if example.registry else "the demo market"
    text = f"The examples are sent at {example.now}, to {market}"
    if example.given_at:
        text += f", and what is given at {example.given_at}"
    if example.config:
        text += ", with the settings " + json.dumps(example.config)
    if example.schema:
        text += ", with a --schema that allows anything"
    if example.caller:
        text += ", with the certificate of {1}@{0}".format(*example.caller)
    return text + ("; the failing one under a planned fault." if example.planned else ".")


def listing(rules: Sequence[Rule]) -> Iterator[str]:
    for rule in rules:
        grade = f"{rule.grade}{'*' if rule.verbatim else ''}"
        yield f"{rule.code:<8}{rule.severity:<13}{grade:<8}{rule.title}"


def explained(rule: Rule) -> str:
    example = all_examples()[rule.code]
    title, *more = rule.explanation.split("\n\n")
    facts = (
        f"Severity: {_severity(rule)}\nGrade:    {rule.grade}\nSource:   {rule.source}\n"
        f"Message:  {rule.template}\n"
        f"Wording:  {_VERBATIM if rule.verbatim else 'ours; do not expect it from the operator'}"
    )
    facts += f"\nHint:     {rule.hint}" if rule.hint else ""
    documents = [("Given", each) for each in example.given]
    documents += [("Passes", example.passes), ("Fails", example.fails)]
    return "\n\n".join(
        [
            f"{rule.code}: {title}",
            *(fill(paragraph, 100) for paragraph in more),
            facts,
            fill(conditions(example), 100),
            *(f"{label}:\n{indent(text, '  ')}" for label, text in documents),
        ]
    )


def markdown() -> str:
    lines = [_INTRODUCTION]
    for rule_set in rule_sets():
        lines += [
            f"## {rule_set.title}\n",
            "| Code | Rule and message | Severity | Grade | Source |",
            "| --- | --- | --- | --- | --- |",
            *(_row(rule) for rule in rule_set.rules),
            "",
        ]
    return "\n".join(lines).rstrip()


def _row(rule: Rule) -> str:
    text = " ".join(rule.explanation.split()).replace("<", "&lt;").replace("*", r"\*")
    text += " Needs the registry." if rule.needs_registry else ""
    text += f"<br>`{rule.template}`{' †' if rule.verbatim else ''}"
    cells = rule.code, text, _severity(rule), rule.grade, rule.source
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _severity(rule: Rule) -> str:
    return f"{rule.severity} (fixed)" if rule.fixed else rule.severity
