"""The rule catalogue, which findings link to."""

from flask import Blueprint, render_template, request
from werkzeug.exceptions import NotFound

from isem_emulator.assembly.catalogue import all_examples, all_rules, find_rules, rule_sets
from isem_emulator.assembly.rule_pages import conditions
from isem_emulator.server.console.listing import listing
from isem_emulator.server.web_support import engine

pages = Blueprint("rules", __name__, url_prefix="/console/rules")
_EVIDENCE = {
    "spec": "Specification",
    "live": "Live market",
    "vendor": "Vendor's systems",
    "ours": "Our choice",
}
_GRADES = {
    "spec": "The operator's specification states it.",
    "live": "It was seen in the running market.",
    "vendor": "It was seen in the same vendor's other systems.",
    "ours": "It is the emulator's own choice; the operator may differ.",
}


@pages.get("")
def index() -> str:
    found = {rule.code for rule in find_rules([request.args.get("search", "")])}
    groups = [(each.title, [r for r in each.rules if r.code in found]) for each in rule_sets()]
    return render_template(
        "rules.html",
        groups=[(title, rules) for title, rules in groups if rules],
        severity=engine().setup.settings.severity,
        evidence=_EVIDENCE,
    )


@pages.get("/<code>")
def rule(code: str) -> str:
    found = all_rules().get(code.upper())
    if found is None:
        raise NotFound(f"There is no rule {code}.")
    example = all_examples()[found.code]
    documents = [("Given first", each) for each in example.given]
    documents += [("Fails", example.fails), ("Passes", example.passes)]
    return render_template(
        "rule.html",
        rule=found,
        severity=engine().setup.settings.severity(found),
        grade=_GRADES[found.grade],
        conditions=conditions(example),
        documents=[(label, listing(text)) for label, text in documents],
    )
