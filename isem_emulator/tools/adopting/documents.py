"""Finds which of a toolkit's global elements are which of our documents."""

from collections.abc import Iterator
from copy import copy
from typing import get_args

from isem_emulator.documents.dialects.file import OurRoot
from isem_emulator.documents.dialects.links import ENVELOPE, SENDER, VERDICTS
from isem_emulator.documents.dialects.places import Place
from isem_emulator.documents.shapes import FOUND, TEXT, Node, our_shape
from isem_emulator.tools.adopting import names
from isem_emulator.tools.adopting.aligning import Aligner, Match
from isem_emulator.tools.adopting.choices import is_assumed, is_header, is_transaction, offers_of

_ABOVE = "it stands on the element above"


def matched_roots(roots: list[Node]) -> list[tuple[Node, Match]]:
    """Each global element that is one of our documents, as a request, a response or both."""
    parts = [each for root in roots for each in _descendants(root, set())]
    inner, types = {each.tag for each in parts}, {id(each.members) for each in parts}
    aligner, found = Aligner(), []
    for theirs in (each for each in roots if each.tag not in inner and not _is_simple(each)):
        matches = [_root(aligner, our_shape(kind), theirs) for kind in get_args(OurRoot)]
        found.append((theirs, max(matches, key=_weight)))
    # .NET declares a global element for every type, even for a mere list of transactions.
    found = [(t, m) for t, m in found if id(t.members) not in types or _names_sender(m)]
    asked = {match.name for _, match in found if _is_request(match, alone=False)}
    if "bids_offers" not in asked:
        # The vendor's other markets have reports and registration that look much like ours.
        asked = {match.name for _, match in found if _is_request(match, alone=True)}
    kept = [(t, m) for t, m in found if m.name in asked and _is_request(m, alone=False)]
    kind = "bids_offers" if "bids_offers" in asked else min(asked, default="")
    if kind and not any(_has_verdict(match) for _, match in kept if match.name == kind):
        others = (theirs for theirs, _ in found if all(theirs is not each for each, _ in kept))
        replies = ((each, _reply(aligner, our_shape(kind), each)) for each in others)
        kept += _each_for_its_own([pair for pair in replies if _has_verdict(pair[1])])
    for theirs, root in kept:
        _add_found_in_query(aligner, root, theirs)
    return kept


def _each_for_its_own(replies: list[tuple[Node, Match]]) -> list[tuple[Node, Match]]:
    """A SubmitResponse does not answer a query, if the toolkit has another response that does."""

    def suits(theirs: Node, header: Match) -> bool:
        return not names.opposed(names.concepts(header.name), names.concepts(theirs.name))

    answered = {m.name for theirs, root in replies for m in root.members if suits(theirs, m)}
    for theirs, root in replies:
        root.members = [m for m in root.members if suits(theirs, m) or m.name not in answered]
    return replies


def _is_simple(node: Node) -> bool:
    return all(each.name == TEXT for each in node.members)


def _descendants(node: Node, seen: set[int]) -> Iterator[Node]:
    if id(node.members) not in seen:
        seen.add(id(node.members))
        for each in node.elements:
            yield each
            yield from _descendants(each, seen)


def _walk(match: Match) -> Iterator[Match]:
    yield match
    for each in match.members:
        yield from _walk(each)


def _weight(match: Match) -> float:
    transactions = [each for each in _walk(match) if is_transaction(each.ours)]
    return sum(each.score for each in _walk(match)) / 100 + len(transactions)


def _is_request(root: Match, *, alone: bool) -> bool:
    """With `alone`, it must also lack nothing that we require, and add nothing that they do."""
    for header in (each for each in root.members if is_header(each.ours)):
        wanted = [each for each in header.ours.elements if is_transaction(each)]
        held = [each for each in header.members if is_transaction(each.ours)]
        named = any(map(header.member, SENDER)) or not _has_verdict(root)
        if (
            named
            and (held or (not wanted and header.score > 0.7 and header.place.nodes))
            and not (alone and not all(map(_is_whole, (header, *held))))
        ):
            return True
    return False


def _is_whole(match: Match) -> bool:
    needed = (m for m in match.ours.values if m.required and not is_assumed(m))
    return match.score > 0.9 and all(match.member(each.name) for each in needed)


def _names_sender(root: Match) -> bool:
    return any(header.member(name) for header in root.members for name in SENDER)


def _has_verdict(match: Match) -> bool:
    return any(each.name in VERDICTS for each in _walk(match))


def _root(aligner: Aligner, ours: Node, theirs: Node) -> Match:
    plain = ours._replace(members=tuple(each for each in ours.members if each.name != FOUND))
    root = _copied(Match(ours, ours.name, Place(), members=aligner.members(plain, theirs)))
    headers = [each for each in plain.elements if is_header(each)]
    found = ours.member(FOUND)
    for header in headers:
        nested = root.member(header.name)
        if not (nested and nested.member("@participant_name")):
            _add_flat_header(aligner, root, header, theirs)
    if found:
        _add_found(aligner, root, found, theirs)
    for each in root.members:
        if is_header(each.ours):
            _move_values(aligner, root, each, theirs)
    if not any(map(_is_verdict, _walk(root))):
        # With no verdict beside it, a lone Message or Note is the sender's own.
        for each in list(_walk(root)):
            each.members = [member for member in each.members if member.name != "messages"]
    root.members = [each for each in root.members if not _is_senders_stamp(each, root)]
    return root


def _is_verdict(match: Match) -> bool:
    if match.name == "messages":
        errors = match.member("error")
        return bool(errors and any(n.repeated for n in (*match.place.nodes, *errors.place.nodes)))
    return match.name in VERDICTS


def _is_senders_stamp(match: Match, root: Match) -> bool:
    """A request may have an id and a time of its own, which look like a response's statistics."""
    if match.name != "processing_statistics" or match.place.nodes:
        return False
    verdicts = [
        each.place.nodes[0] for each in _walk(root) if each.name in VERDICTS and each.place.nodes
    ]
    is_required = any(each.place.nodes[0].required for each in match.members)
    return not verdicts or (is_required and not any(each.required for each in verdicts))


def _copied(match: Match) -> Match:
    """The aligner shares matches among elements of one type, so they are copied to be changed."""
    own = copy(match)
    own.members = [_copied(each) for each in match.members]
    return own


def _taken(match: Match, *, values: bool = True) -> tuple[Place, ...]:
    places = (
        each.place
        for each in match.leaves()
        if values or is_transaction(each.ours) or is_header(each.ours)
    )
    return tuple(place for place in places if not (place.up or place.on_each))


def _add_flat_header(aligner: Aligner, root: Match, header: Node, theirs: Node) -> None:
    """Their root may be the header itself, or hold the header's values beside the transactions."""
    if names.opposed(names.concepts(header.name), names.concepts(theirs.name)):
        return
    nested = root.member(header.name)
    rest = Match(
        root.ours, root.name, Place(), members=[m for m in root.members if m is not nested]
    )
    members = aligner.members(header, theirs, _taken(rest, values=False))
    match = _copied(Match(header, header.name, Place(), "it has no element of its own", 1, members))
    if _data_in(match) > (_data_in(nested) if nested else 0):
        # What the root matched by a likeness of names alone gives way to the header.
        used = {place.nodes[0].name for place in _taken(match)}
        kept = (m for m in rest.members if is_header(m.ours) or not used & _heads(m))
        root.members = [*kept, match]


def _heads(match: Match) -> set[str]:
    """The members of their parent element that it uses."""
    return {e.place.nodes[0].name for e in ([match] if match.place.nodes else match.leaves())}


def _data_in(header: Match) -> int:
    return sum(len(list(_walk(each))) for each in header.members if is_transaction(each.ours))


def _reply(aligner: Aligner, ours: Node, theirs: Node) -> Match:
    """A response that does not echo the request, but only gives verdicts and what was found."""
    root = Match(ours, ours.name, Place())
    for name in (FOUND, "processing_statistics"):
        holder = ours._replace(members=tuple(filter(None, [ours.member(name)])))
        root.members += map(_copied, aligner.members(holder, theirs, _taken(root)))
        # Data has more to it than a unit's name, and has no verdict.
        root.members = [m for m in root.members if m.name != FOUND or _is_data(m)]
    if (found := ours.member(FOUND)) and not root.member(FOUND):
        flat = Match(found, FOUND, Place(), "it has no element of its own")
        held = aligner.members(found, theirs, _taken(root))
        flat.members = [_copied(m) for m in held if is_transaction(m.ours) and not _has_verdict(m)]
        root.members += [flat] if _is_data(flat) else []
    taken = _taken(root)
    for header in (each for each in ours.elements if is_header(each) and each.name != FOUND):
        briefs = {each.name: _brief(each) for each in header.elements if is_transaction(each)}
        results = list(_results(aligner, header, briefs, theirs, taken))
        own = header._replace(members=tuple(m for m in header.members if m.name not in briefs))
        members = aligner.members(own, theirs, (*taken, *(each.place for each in results)))
        why = "it has no element of its own"
        root.members.append(_copied(Match(header, header.name, Place(), why, 1, results + members)))
    return root


def _is_data(match: Match) -> bool:
    held = (m for each in match.members if is_transaction(each.ours) for m in each.members)
    return any(each.name not in ENVELOPE for each in held) and not _has_verdict(match)


def _brief(transaction: Node) -> Node:
    return transaction._replace(members=tuple(m for m in transaction.members if m.name in ENVELOPE))


def _results(
    aligner: Aligner, header: Node, briefs: dict[str, Node], theirs: Node, taken: tuple[Place, ...]
) -> Iterator[Match]:
    """Each kind of transaction may have an element for its verdict, or all may share one."""
    named = aligner.members(header._replace(members=tuple(briefs.values())), theirs, taken)
    places = (o.place for o in offers_of(theirs) if not (o.place.value or o.picked))
    repeated = [each for each in places if each.nodes[-1].repeated]
    whole = header._replace(members=tuple(m for m in header.members if m.name in briefs))
    echoes = {m.name: m for m in aligner.members(whole, theirs, taken) if _is_judged(m.members)}
    for name, brief in briefs.items():
        if name in echoes:
            yield echoes[name]
            continue
        own = [each.place for each in named if each.name == name and each.score > 0.6]
        for place in own or ([] if echoes or any(map(_has_verdict, named)) else repeated):
            members = aligner.members(brief, place.nodes[-1])
            if _is_judged(members):
                yield Match(
                    header.member(name) or brief, name, place, "it holds a verdict", 1, members
                )
                break


def _is_judged(members: list[Match]) -> bool:
    return any(each.name in ("@success", "@validation") for each in members)


def _add_found(aligner: Aligner, root: Match, found: Node, theirs: Node) -> None:
    """What a query found is the header that has no verdict, in a document that has verdicts."""
    submit = root.member(found.tag)
    if submit and not _has_verdict(submit) and _has_verdict(root) and submit.place.nodes:
        root.members.remove(submit)
        _add_flat_header(aligner, root, submit.ours, theirs)
        if root.member(found.tag) and _has_verdict(root.members[-1]):
            root.members.append(
                Match(found, FOUND, submit.place, "it holds data", 1, submit.members)
            )
        else:
            root.members = [*(each for each in root.members if each.name != found.tag), submit]
    elif submit:
        holder = root.ours._replace(members=(found,))
        own = aligner.members(holder, theirs, _taken(root))
        root.members += [_copied(each) for each in own if each.members and not _has_verdict(each)]


def _add_found_in_query(aligner: Aligner, root: Match, theirs: Node) -> None:
    """A response that only answers queries may hold the data in each query's own element."""
    found = root.ours.member(FOUND)
    if not found or root.member(FOUND) or root.member(found.tag):
        return
    query = root.member(found.tag.replace("_submit", "_query"))
    if query and _has_verdict(query):
        asked = {str(each.place): len(each.members) for each in query.members}
        held = aligner.members(found, (theirs, *query.place.nodes)[-1])
        held = [m for m in held if len(m.members) > asked.get(str(m.place), 0)]
        if held := [_copied(each) for each in held if is_transaction(each.ours)]:
            root.members.append(Match(found, FOUND, query.place, "it holds data", 1, held))


def _move_values(aligner: Aligner, root: Match, header: Match, theirs: Node) -> None:
    """Looks one level up or down for the values that a header and its transactions lack."""
    holder = header.place.nodes[-1] if header.place.nodes else theirs
    transactions = [each for each in header.members if is_transaction(each.ours)]
    for each in transactions:
        each.members += _sought(aligner, each, holder, _taken(header), _ABOVE, up=1)
    if header.place.nodes:
        header.members += _sought(aligner, header, theirs, _taken(root), _ABOVE, up=1)
    why = "it stands on each transaction"
    for each in transactions:
        for match in _sought(
            aligner, header, each.place.nodes[-1], _taken(each), why, on_each=True
        ):
            if match.name not in VERDICTS:
                header.members.append(match)


def _sought(
    aligner: Aligner,
    owner: Match,
    theirs: Node,
    taken: tuple[Place, ...],
    why: str,
    up: int = 0,
    on_each: bool = False,
) -> list[Match]:
    missing = [m for m in owner.ours.values if not owner.member(m.name)]
    if is_transaction(owner.ours):
        missing = [
            m for m in missing if m.name in ("@version_no", "@standing_flag", "@resource_name")
        ]
    sought = Node(owner.name, "", members=tuple(missing))
    return [
        Match(each.ours, each.name, each.place._replace(up=up, on_each=on_each), why, each.score)
        for each in aligner.members(sought, theirs, taken)
        if each.score >= 0.75
    ]
