"""Seeded foreign toolkits: `adopt` is right or reports a gap, and the dialect changes no verdict.

ISEM_SEEDS=200 tries that many toolkits instead of a few.
"""

import os
import tomllib
from contextlib import closing
from functools import cache

import msgspec
import pytest
from foreign import Foreign
from support import NOW, SAMPLES

from isem_emulator import InvalidDocumentError
from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.clock import as_instant
from isem_emulator.documents.dialects import xsd
from isem_emulator.documents.dialects.dialect import response_in_our_words
from isem_emulator.documents.dialects.loading import bound
from isem_emulator.documents.envelopes import REQUEST_TYPES
from isem_emulator.documents.parsing import parse
from isem_emulator.documents.results import Download
from isem_emulator.documents.schema import our_schema
from isem_emulator.documents.shapes import FOUND
from isem_emulator.engine.context import Request
from isem_emulator.tools.adopting.adoption import adopt
from isem_emulator.tools.adopting.dialect_text import Draft, as_text
from isem_emulator.tools.replay import running
from isem_emulator.tools.replay.markets import LocalMarket
from isem_emulator.tools.replay.plans import plans_for
from isem_emulator.tools.validation.contents import is_xml

SEEDS = range(int(os.environ.get("ISEM_SEEDS", "2")))


def linked(dialect):
    """The place that a dialect gives each of our paths."""
    places = {}
    for link in (each for root in dialect.roots.values() for each in root.link.walk()):
        places[link.our_path] = link.place, {}
        for each in link.values:
            path = link.our_path[:-1] if each.lifted else link.our_path
            places[*path, each.ours.name] = each.place._replace(on_each=each.lifted), each.words
    return {path: found for path, found in places.items() if len(path) > 2 and FOUND not in path}


def spots(places, path):
    """Where a path ends up in their document, whichever elements are taken for wrappers."""
    steps = []
    for length in range(3, len(path) + 1):
        steps += [each for each in places[path[:length]].split("/") if each not in (".", "text()")]
    return steps


def wrong_links(foreign, dialect):
    truth, found = foreign.truth(), linked(dialect)
    right = {path: part.place for path, part in truth.items()}
    drafted = {path: str(place) for path, (place, _) in found.items()}
    for path, (place, words) in found.items():
        if path not in truth:
            yield path, str(place)
        elif place.value and spots(drafted, path) != spots(right, path):
            yield path, str(place), right[path]
        elif any(truth[path].words.get(word, word) != own for word, own in words.items()):
            yield path, words


def filled(foreign, adoption, folder):
    """The draft, with the lines that a user would add for what it could not place."""
    file, truth, found = adoption.file, foreign.truth(), linked(adoption.dialect)
    # A path counts from its parent's element, so all that is under that parent gets lines too.
    parents = {path[:-1] for path in truth.keys() - found}
    # So do its siblings, if the draft took that element for a wrapper.
    parents |= {p[:-1] for p in parents if p in found and str(found[p][0]) != truth[p].place}
    names = {
        "/".join(path): part.place
        for path, part in truth.items()
        if any(path[:length] in parents for length in range(len(path)))
    }
    holders = {p: e for p, e in truth.items() if e.extra}
    file = msgspec.structs.replace(
        file,
        roots={root.name: kind for kind, root in foreign.documents},
        names={"/".join(path): str(place) for path, (place, _) in found.items()} | names,
        constants={
            f"{each.name}/@{each.extra}": "0" for each in holders.values() if each.extra_required
        },
        words={"/".join(path): part.words for path, part in truth.items() if part.words},
        unchecked=tuple(f"{each.name}/@{each.extra}" for each in holders.values()),
    )
    shapes = {folder / "toolkit.xsd": xsd.roots_of(folder / "toolkit.xsd")}
    return bound(file, shapes, folder / "dialect.toml")


def with_printed_lines(adoption, folder):
    """The adoption, checked again once the lines that it printed have been added."""
    file = msgspec.to_builtins(adoption.file)
    for gap in (each for each in adoption.gaps if each.table in ("names", "words")):
        added = tomllib.loads("\n".join(gap.lines))
        assert all(file[gap.table].get(key, own) == own for key, own in added.items())
        file[gap.table] |= added
    edited = Draft(msgspec.convert(file, type(adoption.file)), {}, [], {})
    (folder / "edited.toml").write_text(as_text(edited, []))
    return adopt([folder], folder / "edited.toml")


@cache
def suite():
    """Each plan of the conformance suite, with what it gets and stores in our own words."""
    plans = [each for each in plans_for([SAMPLES]) if any(is_xml(a.document) for a in each.actions)]
    return [(plan, list(run(plan))) for plan in plans]


def run(plan, foreign=None, dialect=None):
    setup = load_setup(plan.registry, plan.config)._replace(dialect=dialect)
    with closing(LocalMarket(setup)) as market:
        engine = market._engine
        market.set_clock(plan.now or as_instant(NOW))
        for step, document, _ in plan.actions:
            if not step.sends:
                running.operate(market, step)
            elif (root := usual(document)) is not None:
                translated = foreign and root.tag in foreign.roots
                reply = engine.process(
                    Request(foreign.translated(root) if translated else document)
                )
                findings = sorted((each.code, each.severity) for each in reply.entry.findings)
                yield step, reply.entry.validation, findings, answer(reply, translated and dialect)
        with engine.view() as state:
            rows = state.store.connection.iterdump()
            yield [row for row in rows if row.startswith("INSERT") and '"journal"' not in row[:30]]


def answer(reply, dialect):
    """What a query found or a download held. A response must be valid against their XSD."""
    if isinstance(reply.content, Download):
        return reply.content
    response = parse(reply.entry.response)
    if dialect:
        assert dialect.roots[response.tag].schema.violations(response) == []
        response = response_in_our_words(response, dialect)
    found = response.xpath("*[not(@validation)][@user_name]/descendant::* | .//report_item")
    return sorted(
        (each.tag, sorted((name, text.removesuffix("Z")) for name, text in each.items()))
        for each in found
    )


def usual(document):
    """A document that breaks our schema, or has another spelling, has no counterpart in theirs."""
    try:
        root = parse(document)
    except InvalidDocumentError:
        return None
    # Nor has an empty startup_cost, where the toolkit gives it no element of its own.
    other = root.xpath(".//demand_detail | .//cod_complex_detail | .//startup_cost[not(@*)]")
    return (
        None
        if root.tag not in REQUEST_TYPES or other or our_schema(root.tag).violations(root)
        else root
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_draft_is_never_wrong_and_once_whole_it_changes_nothing(tmp_path, seed):
    foreign = Foreign(seed)
    (tmp_path / "toolkit.xsd").write_bytes(foreign.xsd())
    adoption = adopt([tmp_path], tmp_path / "dialect.toml")
    assert list(wrong_links(foreign, adoption.dialect)) == []
    unplaced = foreign.truth().keys() - linked(adoption.dialect).keys()
    assert bool(adoption.gaps) == bool(unplaced), (adoption.gaps, unplaced)
    if not foreign.odds["opaque"]:
        assert adoption.gaps == []
    assert adoption.gaps or seed != 0
    if adoption.gaps:
        left = {gap.problem for gap in with_printed_lines(adoption, tmp_path).gaps}
        assert left.isdisjoint(gap.problem for gap in adoption.gaps if gap.table == "names")

    dialect = (
        filled(foreign, adoption, tmp_path)
        if adoption.gaps
        else load_setup(dialect=tmp_path / "dialect.toml").dialect
    )
    for plan, expected in suite():
        for got, wanted in zip(run(plan, foreign, dialect), expected, strict=True):
            assert got == wanted, plan.name


def test_two_values_that_are_swapped_would_be_noticed(tmp_path):
    foreign = Foreign(1, kinds=["bids_offers"])
    (tmp_path / "toolkit.xsd").write_bytes(foreign.xsd())
    file = adopt([tmp_path], tmp_path / "dialect.toml").file
    places = {p[-1]: e.place for p, e in foreign.truth().items() if p[-2] == "pn_interval"}
    swap = {"pn_interval/@start_mw": places["@end_mw"], "pn_interval/@end_mw": places["@start_mw"]}
    shapes = {tmp_path / "toolkit.xsd": xsd.roots_of(tmp_path / "toolkit.xsd")}
    dialect = bound(msgspec.structs.replace(file, names=file.names | swap), shapes, tmp_path)
    assert {each[0][-1] for each in wrong_links(foreign, dialect)} == {"@start_mw", "@end_mw"}
    assert any(list(run(plan, foreign, dialect)) != expected for plan, expected in suite())
