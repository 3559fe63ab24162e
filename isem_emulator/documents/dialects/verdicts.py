"""Makes up for the statistics, verdicts and messages that a toolkit has no place for."""

import re
from typing import cast, get_args

from lxml import etree

from isem_emulator.documents.dialects.links import VERDICTS, Link, is_found
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.responses import ACCEPTED, Validation, overall
from isem_emulator.documents.shapes import FOUND

_SEVERITIES = ("error", "warning", "information")
_UNFLAGGED = etree.XPath("*/*[standing and not(@standing_flag)]")
_WITH_MESSAGES = etree.XPath("*[messages]")
_MERE_ECHOES = etree.XPath(
    "*[messages or not(@set_number or *[not(self::identifier or self::standing)])]"
)
_IN_UTC = re.compile(r"(.{10}T.{8})(\.0+)?(Z|\+00:00)?")


def complete_request(ours: Element) -> None:
    """An offer with no flag of its own is standing data if it has a standing element."""
    for offer in _UNFLAGGED(ours):
        offer.set("standing_flag", "true")


def is_response(ours: Element) -> bool:
    marks = "processing_statistics | messages | .//*[@validation or @success or messages]"
    return bool(ours.xpath(f"boolean({marks})"))


def complete_response(ours: Element) -> None:
    """Gives a response that was read from a toolkit's words all the verdicts that ours has."""
    if ours.find("processing_statistics") is None:
        ours.insert(0, etree.Element("processing_statistics"))
    header = next((e for e in ours if e.tag not in ("processing_statistics", "messages")), None)
    if header is None:
        return
    children = [each for each in header if each.tag != "messages"]
    stated = _stated(header)
    if ours.find("messages/error") is not None:
        stated = "FAILED"
    # Where transactions have no verdict of their own, only a header that passed speaks for them.
    unsaid: Validation = "PASSED" if stated in (None, *ACCEPTED) else "NOT_DONE"
    verdicts = [_mark(each, _stated(each) or unsaid) for each in children]
    if header.find("messages/error") is not None or not verdicts:
        _mark(header, stated or "PASSED")
    else:
        _mark(header, overall("WARNING" if stated == "WARNING" else "PASSED", verdicts))


def drop_zones(ours: Element) -> None:
    """Our responses give times in UTC with no suffix."""
    for element in ours.iter():
        for name, text in element.items():
            if name.endswith(("_time", "time_stamp")) and (utc := _IN_UTC.fullmatch(text)):
                element.set(name, utc[1])


def _stated(element: Element) -> Validation | None:
    """Its verdict, from whichever of validation, success and messages the toolkit has."""
    validation, success = element.get("validation"), element.get("success")
    if validation in get_args(Validation) and validation != "PASSED":
        return cast(Validation, validation)
    passed = validation == "PASSED" or success in ("true", "1")
    if not passed and (validation or success or element.find("messages/error") is not None):
        return "FAILED"
    if element.find("messages/warning") is not None:
        return "WARNING"
    return "PASSED" if passed else None


def _mark(element: Element, validation: Validation) -> Validation:
    element.set("validation", validation)
    element.set("success", "true" if validation in ACCEPTED else "false")
    return validation


def answer_in_one_header(ours: Element, link: Link) -> None:
    """The vendor's schemas hold a query or a submission, never both. What was found then stands
    alone, with the query's verdict. A query that was refused, or found nothing, is echoed."""
    query = ours.find("*[@validation]") if is_found(found := ours[-1]) else None
    if query is None or not _exclude(link, query, found):
        return
    if query.get("validation") not in ACCEPTED:
        ours.remove(found)
        return
    _mark(found, cast(Validation, query.get("validation")))
    for each in query.xpath("descendant-or-self::*[messages]"):
        _move(each, found)
    ours.remove(query)


def restore_query(ours: Element, link: Link) -> None:
    """The reverse, for a response whose transactions lack the verdicts that they could have."""
    found = ours.find("*[@user_name]")
    if found is None or not str(found.tag).endswith("_submit") or _stated(found) not in ACCEPTED:
        return
    query = etree.Element(str(found.tag).replace("_submit", "_query"), found.attrib)
    own = link.child(str(found.tag))
    has_room = own and any(each.has(name) for each in own.transactions for name in VERDICTS)
    is_judged = any(map(_stated, found.iterfind("*[@version_no]")))
    if has_room and not is_judged and _exclude(link, query, found):
        found.addprevious(query)
        _move(found, query)
        etree.strip_attributes(found, "success", "validation")


def answer_in_place(ours: Element, link: Link) -> None:
    """Where a query's own element holds what it found, that stands instead of the query's echo."""
    if not (link.shared_paths and is_found(found := ours[-1])):
        return
    query = ours[-2]
    asked = link.link_for(query)
    # A query that was refused, or found nothing, has messages and stays.
    for each in query.findall("*[@validation]"):
        own = asked.link_for(each) if asked else None
        if own and own.their_path in link.shared_paths and each.find("messages") is None:
            query.remove(each)
    for each in found:
        _mark(each, "PASSED")


def restore_found(ours: Element, link: Link) -> None:
    """The reverse. Each such element was read both as a query and as data, which some lack."""
    if not (link.shared_paths and len(ours) and is_found(found := ours[-1])):
        return
    for each in _MERE_ECHOES(found):
        found.remove(each)
    etree.strip_attributes(found, "success", "validation")
    if not len(found):
        ours.remove(found)


def _exclude(link: Link, first: Element, second: Element) -> bool:
    one, other = link.child(str(first.tag)), link.child(FOUND) or link.child(str(second.tag))
    return bool(one and other and one.theirs.tag in other.theirs.rivals)


def move_homeless_messages(ours: Element, link: Link) -> None:
    """Messages go to the nearest element at which the toolkit has room for them."""
    if next(ours.iter("messages"), None) is None:
        return
    header = ours.find("*[@validation]")
    headers = [each for each in link.children if each.is_header and each.ours.name != FOUND]
    if header is None:
        holder = next((each for each in headers if each.has("messages")), None)
        if holder and not link.has("messages") and ours.find("messages") is not None:
            refused = etree.SubElement(ours, holder.ours.tag, success="false", validation="FAILED")
            _move(ours, refused)
        return
    own = next((each for each in headers if each.ours.tag == header.tag), None)
    above = header if own and own.has("messages") else ours if link.has("messages") else None
    for transaction in _WITH_MESSAGES(header):
        placed = own.child(str(transaction.tag)) if own else None
        if above is not None and not (placed and placed.has("messages")):
            _move(transaction, above)
    first = header.find("*[@validation]")
    if above is not header and (target := first if above is None else above) is not None:
        _move(header, target)


def _move(source: Element, target: Element) -> None:
    messages = source.find("messages")
    if messages is None:
        return
    if (held := target.find("messages")) is not None:
        messages.extend(held)
        target.remove(held)
    messages[:] = sorted(
        messages, key=lambda each: (_SEVERITIES.index(str(each.tag)), int(each.get("line", 0)))
    )
    target.append(messages)


def name_as_sent(ours: Element, request: Element) -> None:
    """A response that echoes nothing does not say which transaction each verdict is about."""
    header, sent = ours.find("*[@validation]"), request.find("*[@user_name]")
    if header is None or sent is None or header.get("user_name"):
        return
    header.tag = sent.tag
    results = [each for each in header if each.tag != "messages"]
    for result, transaction in zip(results, sent, strict=False):
        result.tag = transaction.tag
