"""Makes a foreign toolkit from our schemas, by a random mix of the differences that one may have.

It has a translator of its own, so that tests do not take their documents from the product's.
"""

from dataclasses import dataclass, field, replace
from random import Random

from lxml import etree

from isem_emulator.documents.shapes import FOUND, TEXT, our_shape

XS = "http://www.w3.org/2001/XMLSchema"
TYPES = {"flag": "boolean", "integer": "int", "number": "decimal", "time": "dateTime"}
TYPES |= {"date": "date", "binary": "base64Binary"}
SYNONYMS = {
    "start": ["from", "begin"],
    "end": ["to", "finish"],
    "maximum": ["max"],
    "minimum": ["min"],
    "quantity": ["qty", "volume"],
    "resource": ["unit"],
    "gen": ["generator"],
    "demand": ["dsu"],
    "inc": ["incremental"],
    "dec": ["decremental"],
    "sem": [""],
    "detail": ["", "data"],
    "flag": ["ind"],
    "trading": ["trade", "delivery"],
    "number": ["no"],
    "pn": ["physical_notification"],
    "interval": ["segment"],
    "technical": ["tech"],
    "validation": ["outcome"],
}
WORDS = {"MON": "MONDAY", "TUE": "TUESDAY", "WED": "WEDNESDAY", "THU": "THURSDAY", "FRI": "FRIDAY"}
WORDS |= {"SAT": "SATURDAY", "SUN": "SUNDAY", "true": "Y", "false": "N", "hot": "HOT", "up": "Up"}
WORDS |= {"PASSED": "ACCEPTED", "FAILED": "REJECTED", "COMPLEX": "C", "SIMPLE": "S"}
DISPENSABLE = ("@mode", "@application_type", "@line", "@code", "@success", "@received", "@invalid")
FLATTENED = ("identifier", "no_load_cost", "shutdown_cost", "startup_cost", "off_time", "messages")
EXTRAS = ("comment", "source_system", "priority")


@dataclass
class Part:
    """One of our members, as the toolkit has it."""

    ours: object
    key: str
    name: str = ""
    # For a value: attribute, child or text. For an element: element, or flat if it has none.
    form: str = "element"
    wrapper: str = ""
    words: dict = field(default_factory=dict)
    members: list = field(default_factory=list)
    extra: str = ""
    extra_required: bool = False
    # Set for a value that stands on the header ("up"), or on each transaction ("down").
    moved: str = ""

    @property
    def place(self):
        own = {"attribute": f"@{self.name}", "text": TEXT, "flat": "."}.get(self.form, self.name)
        above = {"up": "../", "down": "*/"}.get(self.moved, "")
        return above + (f"{self.wrapper}/" if self.wrapper else "") + own


class Foreign:
    def __init__(self, seed, kinds=("bids_offers", "registration_data", "file_exchange")):
        random = self.random = Random(seed)
        self.style = random.choice(["snake", "Pascal", "camel", "UPPER", "kebab"])
        self.namespace = random.choice(["", "urn:foreign:market"])
        self.qualified = bool(self.namespace) and random.random() < 0.7
        self.zone = random.choice(["", "Z"])
        self.odds = {
            # The first seed has every difference, and the second all but opaque names.
            name: random.choice(choices) if seed > 1 else choices[-1]
            for name, choices in {
                "synonym": (0, 1, 0.5),
                "opaque": (0, 0, 0.04),
                "child": (0, 1, 0.3),
                "wrapper": (0, 0.4),
                "flat": (0, 0.6),
                "variant": (0, 0.6),
                "words": (0, 1),
                "dropped": (0, 0.5),
                "extra": (0, 0.25),
                "shuffled": (0, 1),
                "moved": (0, 0.6),
                "text": (0, 0.7),
                "root": (0, 1),
                "constant": (0, 1),
                "reply": (0, 0, 1),
                "one header": (0, 1),
            }.items()
        }
        if seed == 1:
            self.odds |= {"opaque": 0, "reply": 0}
        self._chosen, self._codes = {}, iter(range(10, 10_000))
        self.roots = {kind: self._element(our_shape(kind), kind) for kind in kinds}
        # Each root, with which of our documents it is.
        self.documents = [(kind, root) for kind, root in self.roots.items()]
        for kind, root in list(self.roots.items()):
            if self._chance("root", kind):
                root.name = self._styled(ROOTS[kind])
            if self._chance("reply", kind):
                self.roots[kind] = without_verdicts(root)
                self.documents.append((kind, self.roots[kind]))
                root.name = self._styled(f"{ROOTS[kind]}_response")

    def _chance(self, name, subject):
        """An author does alike wherever the same thing comes up."""
        return self._chosen.setdefault((name, subject), self.random.random() < self.odds[name])

    def _styled(self, name):
        words = [each for each in name.split("_") if each]
        return {
            "snake": "_".join(words),
            "Pascal": "".join(map(str.title, words)),
            "camel": words[0] + "".join(map(str.title, words[1:])),
            "UPPER": "_".join(words).upper(),
            "kebab": "-".join(words),
        }[self.style]

    def _name(self, name):
        if ("name", name) not in self._chosen:
            words = [
                self.random.choice(SYNONYMS[w])
                if w in SYNONYMS and self._chance("synonym", w)
                else w
                for w in name.lstrip("@").split("_")
            ]
            opaque = self._chance("opaque", name) and name not in ROOTS
            self._chosen["name", name] = f"x{next(self._codes)}" if opaque else "_".join(words)
        return self._styled(self._chosen["name", name])

    def _element(self, node, key, variant=None, prefix=""):
        part = Part(
            node, key, self._name(f"{node.name}_{variant.lower()}" if variant else node.name)
        )
        if node.name in FLATTENED and self._chance("flat", node.name):
            part.form = "flat"
            prefix = "" if node.name in ("identifier", "messages") else f"{node.name}_"
        for member in node.members:
            dropped = member.name in DISPENSABLE and self._chance("dropped", member.name)
            if not (member.name == FOUND or dropped or (variant and member.name == "@type")):
                part.members += self._member(member, part, prefix)
        if part.form != "flat" and not node.member(TEXT):
            self._vary(part)
        return part

    def _member(self, member, parent, prefix):
        if member.value:
            return [self._value(member, parent, prefix)]
        kind = member.member("@type")
        if kind and kind.required and self._chance("variant", member.name):
            return [self._element(member, f"{member.name}[{w}]", w) for w in kind.value.words]
        part = self._element(member, member.name)
        plain = member.repeated and not member.member("@version_no") and parent.form != "flat"
        if plain and self._chance("wrapper", member.name):
            part.wrapper = self._styled(f"{part.name}_list")
        return [part]

    def _value(self, node, parent, prefix):
        if node.name == TEXT:
            return Part(node, TEXT, form="text")
        child = self._chance("child", node.name) and not parent.ours.member(TEXT)
        part = Part(
            node, node.name, self._name(prefix + node.name[1:]), "child" if child else "attribute"
        )
        if self._chance("words", node.name):
            ours = ("true", "false") if node.value.kind == "flag" else node.value.words
            part.words = {word: WORDS.get(word, word) for word in ours}
        return part

    def _vary(self, part):
        node = part.ours
        numbers = [
            each
            for each in part.members
            if each.key in ("@value", "@quantity") and each.ours.required
        ]
        if (
            numbers
            and all(m.form == "attribute" for m in part.members)
            and self._chance("text", node.name)
        ):
            numbers[0].form = "text"
        elif self._chance("extra", node.name) and node.name not in ROOTS:
            part.extra = self._styled(
                self._chosen.setdefault(("extra name", node.name), self.random.choice(EXTRAS))
            )
            part.extra_required = self._chance("extra", f"{node.name} required")
        if node.name == "processing_statistics" and self._chance("constant", node.name):
            part.extra, part.extra_required = self._styled("elapsed_ms"), True
        if self._chance("shuffled", node.name):
            Random(node.name).shuffle(part.members)
        if node.name.startswith("market_") and node.member("@date_type"):
            transactions = [each for each in part.members if each.ours.member("@version_no")]
            if self._chance("moved", "@version_no"):
                for each in (m for t in transactions for m in t.members if m.key == "@version_no"):
                    each.moved = "up"
            if self._chance("moved", "@trading_date"):
                next(m for m in part.members if m.key == "@trading_date").moved = "down"

    def truth(self):
        """The right place for each of our paths, and the right words."""

        def walk(part, path):
            for each in part.members:
                yield (*path, each.key), each
                yield from walk(each, (*path, each.key))

        return {
            p: e for kind, root in self.documents for p, e in walk(root, (f"/{root.name}", kind))
        }

    # The schema

    def xsd(self):
        attributes = {"targetNamespace": self.namespace} if self.namespace else {}
        form = "qualified" if self.qualified else "unqualified"
        schema = etree.Element(
            f"{{{XS}}}schema", attributes, nsmap={"xs": XS}, elementFormDefault=form
        )
        for _, root in self.documents:
            self._declare(schema, root, {})
        return etree.tostring(schema, pretty_print=True)

    def _declare(self, parent, part, occurs, above=None):
        element = add(parent, "element", name=part.name, **occurs)
        members = list(self._held(part, above))
        text = next((each for each, _ in members if each.form == "text"), None)
        body = add(element, "complexType")
        if text:
            base = TYPES.get(text.ours.value.kind, "string")
            body = add(add(body, "simpleContent"), "extension", base=f"xs:{base}")
        else:
            self._declare_children(add(body, "sequence"), part, members)
        for each, required in members:
            if each.form == "attribute":
                use = "required" if required else "optional"
                self._declare_type(add(body, "attribute", name=each.name, use=use), each)
        if part.extra:
            use = "required" if part.extra_required else "optional"
            kind = "int" if part.key == "processing_statistics" else "string"
            add(body, "attribute", name=part.extra, type=f"xs:{kind}", use=use)

    def _held(self, part, above):
        """What stands in a part's own element, each with whether it is required."""
        for each in part.members:
            if each.form == "flat":
                yield from ((inner, False) for inner in each.members)
            elif not each.moved:
                yield each, each.ours.required and "[" not in each.key
        moved_up = (m for each in part.members for m in each.members if m.moved == "up")
        yield from [(each, True) for each in moved_up][:1]
        if above and part.ours.member("@version_no"):
            yield from ((each, True) for each in above.members if each.moved == "down")

    def _in_order(self, members):
        """A header's transactions come last, or with shuffled children first."""
        return sorted(members, key=lambda pair: is_mixed(pair[0]) != bool(self.odds["shuffled"]))

    def _declare_children(self, sequence, part, members):
        choice = headers = None
        for each, required in self._in_order(members):
            occurs = {"minOccurs": "1" if required else "0"}
            if each.form == "child":
                self._declare_type(add(sequence, "element", name=each.name, **occurs), each)
            elif is_mixed(each):
                choice = (
                    add(sequence, "choice", maxOccurs="unbounded") if choice is None else choice
                )
                self._declare(choice, each, {}, part)
            elif each.form == "element":
                holder = sequence
                if each.ours.member("@mode") and self.odds["one header"]:
                    holder = headers = add(sequence, "choice") if headers is None else headers
                if each.wrapper:
                    wrapper = add(sequence, "element", name=each.wrapper, **occurs)
                    holder = add(add(wrapper, "complexType"), "sequence")
                most = {"maxOccurs": "unbounded"} if each.ours.repeated else {}
                self._declare(
                    holder, each, ({"minOccurs": "0"} if part.key in ROOTS else occurs) | most, part
                )

    def _declare_type(self, declaration, part):
        value = part.ours.value
        words = list(part.words.values()) or value.words
        base = "string" if words else TYPES.get(value.kind, "string")
        restriction = add(add(declaration, "simpleType"), "restriction", base=f"xs:{base}")
        for word in words:
            add(restriction, "enumeration", value=word)
        if value.kind == "time" and self.zone:
            add(restriction, "pattern", value=".*(Z|[+-]..:..)")

    # Documents

    def translated(self, ours):
        root = self.roots[ours.tag]
        theirs = etree.Element(f"{{{self.namespace}}}{root.name}" if self.namespace else root.name)
        self._fill(root, ours, theirs, None)
        etree.indent(theirs)
        return etree.tostring(theirs)

    def _fill(self, part, ours, theirs, above):
        sources = {
            id(m): ours.find(f.ours.tag)
            for f in part.members
            if f.form == "flat"
            for m in f.members
        }
        for each, _ in self._held(part, above):
            source = {"up": next(iter(ours), None), "down": ours.getparent()}.get(
                each.moved, sources.get(id(each), ours)
            )
            if source is not None and each.ours.value:
                self._put(each, source.get(each.ours.tag) if each.ours.tag else source.text, theirs)
            elif source is not None and not is_mixed(each):
                self._add_children(each, source, theirs, part)
        others = list(theirs)
        for child in ours:
            for each in (m for m in part.members if is_mixed(m) and m.ours.tag == child.tag):
                self._fill(each, child, self._child(theirs, each.name), part)
        if self.odds["shuffled"]:
            theirs.extend(others)
        if part.extra:
            theirs.set(part.extra, "extra")

    def _add_children(self, part, ours, theirs, above):
        variant = part.key.partition("[")[2].rstrip("]")
        children = [c for c in ours.iterchildren(part.ours.tag) if variant in ("", c.get("type"))]
        holder = self._child(theirs, part.wrapper) if part.wrapper and children else theirs
        for child in children:
            self._fill(part, child, self._child(holder, part.name), above)

    def _put(self, part, text, theirs):
        if text is None:
            return
        text = part.words.get(text, text)
        text += self.zone if part.ours.value.kind == "time" and len(text) == 19 else ""
        if part.form == "attribute":
            theirs.set(part.name, text)
        else:
            (self._child(theirs, part.name) if part.form == "child" else theirs).text = text

    def _child(self, parent, name):
        return etree.SubElement(parent, f"{{{self.namespace}}}{name}" if self.qualified else name)


# Each of our roots, and another name for it.
ROOTS = {"bids_offers": "market_data", "registration_data": "enrolment", "file_exchange": "files"}
ANSWERS = ("processing_statistics", "messages", "@success", "@validation", "report_item")


def without_verdicts(part):
    kept = [each for each in part.members if each.key not in (*ANSWERS, "report_file")]
    return replace(part, members=[without_verdicts(each) for each in kept])


def is_mixed(part):
    """Whether it is a transaction, of which a header holds any mix."""
    return part.ours.repeated and part.ours.member("@version_no") is not None


def add(parent, tag, **attributes):
    return etree.SubElement(parent, f"{{{XS}}}{tag}", attributes)
