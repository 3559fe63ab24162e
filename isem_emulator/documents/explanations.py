"""Rewords libxml2's schema errors, in the specification's form where it has one."""

import re

from lxml import etree

from isem_emulator.documents.parsing import Element, xml_safe

_ENTRY = re.compile(r"Element '(.*?)'(?:, attribute '(.*?)')?: (.*)", re.DOTALL)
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
        r"'(.*)' is not a valid value of .* '(?:xs:)?(.*)'\.",
        _BAD_VALUE + '"{0}" is not a valid {1}',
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


def explain(message: str, path: str | None, root: Element) -> str:
    text = xml_safe(_reworded(message.strip(), path, root))
    return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS] + "..."


def _reworded(message: str, path: str | None, root: Element) -> str:
    entry = _ENTRY.fullmatch(message)
    if not entry:
        return message
    element, attribute, detail = entry.groups()
    if element.startswith("{") and not attribute:
        return f'element "{element}" is in a namespace, but documents have none'
    if detail.startswith("This element is not expected") and (limit := _too_many(path, root)):
        return limit
    for pattern, wording in _WORDINGS:
        match = re.fullmatch(pattern, detail, re.DOTALL)
        if match and (attribute or "{attribute}" not in wording):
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
