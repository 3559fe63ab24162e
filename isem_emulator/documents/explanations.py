"""Rewords libxml2's schema errors, in the specification's form where it has one."""

import re

from lxml import etree

from isem_emulator.documents.bad_values import fault_of
from isem_emulator.documents.parsing import Element, xml_safe
from isem_emulator.documents.rules import RECONSTRUCTED
from isem_emulator.documents.shapes import made_up

_ENTRY = re.compile(r"Element '(.*?)'(?:, attribute '(.*?)')?: (.*)", re.DOTALL)
_NOT_OF_TYPE = re.compile(
    r"'(.*)' is not a valid value of the [\w ]+ type(?: '(.*)')?\.", re.DOTALL
)
_BAD_VALUE = 'attribute "{attribute}" has a bad value: '
_WORDINGS = (
    (
        r"\[facet '(m..(?:In|Ex)clusive)'\].*'([^']*)'\)?\.",
        _BAD_VALUE + "the value is out of the range ({0} specifies {1})",
    ),
    (
        r"\[facet 'enumeration'\] The value '(.*)' is not an element of the set \{(.*)\}\.",
        _BAD_VALUE + '"{0}" is not one of {1}',
    ),
    (
        r"\[facet 'fractionDigits'\] The value '(.*)' has more .*'(\d+)'\)\.",
        _BAD_VALUE + '"{0}" has more than {1} decimal places',
    ),
    (r"\[facet 'minLength'\] The value '' .*", _BAD_VALUE + "it is empty"),
    (
        r"\[facet 'maxLength'\] .* length of '(\d+)'; .* length of '(\d+)'\.",
        _BAD_VALUE + "it has {0} characters, and {1} is the most",
    ),
    (r"The attribute '.*' is not allowed\.", 'element "{element}" has no attribute "{attribute}"'),
    (
        r"The attribute '(.*)' is required but missing\.",
        'element "{element}" lacks the attribute "{0}"',
    ),
    (
        r"Missing child element\(s\)\. Expected is (?:one of )?\( (.*) \)\.",
        'element "{element}" is incomplete: expected {0}',
    ),
    (
        r"This element is not expected\. Expected is (?:one of )?\( (.*) \)\.",
        'element "{element}" is not expected here: expected {0}',
    ),
    (r"This element is not expected\.", 'element "{element}" is not expected here'),
    (r"No matching global declaration .*", '"{element}" is not the root of a known document'),
)
_MOST_CHARACTERS = 600


def explain(message: str, path: str | None, root: Element, ours: str = "") -> str:
    """`ours` names the root of our own schema, if that is the one that was broken."""
    text = xml_safe(_reworded(message.strip(), path, root, bool(ours)))
    text = text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "..."
    return f"{text}. {RECONSTRUCTED}" if ours and _is_about_a_guess(text, ours) else text


def _is_about_a_guess(text: str, root: str) -> bool:
    if "is in a namespace" in text or "is not the root" in text:
        return True
    if found := re.match(r'element "(\w+)" (?:lacks the|has no) attribute "(.*)"', text):
        return made_up(root, *found.groups())
    expected = text.partition(": expected ")[2].split(", ")
    return any(made_up(root, name) for name in expected)


def _reworded(message: str, path: str | None, root: Element, ours: bool) -> str:
    entry = _ENTRY.fullmatch(message)
    if not entry:
        return message
    element, attribute, detail = entry.groups()
    if ours and element.startswith("{") and not attribute:
        return f'element "{element}" is in a namespace, but documents have none'
    if detail.startswith("This element is not expected") and (limit := _too_many(path, root)):
        return limit
    if refused := _NOT_OF_TYPE.fullmatch(detail):
        value, type_name = refused.groups("")
        what = f'attribute "{attribute}"' if attribute else f'element "{element}"'
        return f'{what} has a bad value: "{value}" {fault_of(value, type_name, ours=ours)}'
    for pattern, wording in _WORDINGS:
        match = re.fullmatch(pattern, detail, re.DOTALL)
        if match and not attribute and wording.startswith(_BAD_VALUE):
            wording = wording.replace('attribute "{attribute}"', 'element "{element}"')
        if match:
            return wording.format(*match.groups(), element=element, attribute=attribute)
    prefix = _BAD_VALUE.format(attribute=attribute) if attribute else f'element "{element}": '
    return prefix + detail


def _too_many(path: str | None, root: Element) -> str | None:
    """libxml2 says only "not expected" of an eleventh point."""
    try:
        found = root.getroottree().xpath(path) if path else []
    except etree.XPathError:
        return None
    for element in found:
        before = element.getprevious()
        if before is not None and before.tag == element.tag:
            count = sum(1 for _ in element.itersiblings(element.tag, preceding=True))
            return f'element "{element.getparent().tag}" may hold at most {count} "{element.tag}"'
    return None
