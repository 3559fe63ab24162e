"""What a toolkit's WSDL says about the vendor's transport."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from lxml import etree

from isem_emulator.core.errors import SetupError
from isem_emulator.core.files import read_bytes
from isem_emulator.documents.dialects.dialect import Wsdl
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.schema import local_file

_SOAP = "{http://schemas.xmlsoap.org/wsdl/soap/}"
_OWN_PATHS = (
    "",
    "/market",
    "/api",
    "/documents",
    "/_isem",
    "/console",
    "/s",
    "/schemas",
    "/aeso",
    "/ieso",
)


def read_wsdl(file: Path) -> Wsdl:
    trees = list(linked_files(file).values())
    wrappers = [e for t in trees for e in t.iterfind(".//{*}element[@name='RequestAttInfo']")]
    if not wrappers:
        raise SetupError(f"{file}: it has no RequestAttInfo, so it is not the vendor's transport")
    schema = next(wrappers[0].iterancestors("{*}schema"))
    addresses = (e.get("location", "") for t in trees for e in t.iter(f"{_SOAP}address"))
    actions = (e.get("soapAction", "") for t in trees for e in t.iter(f"{_SOAP}operation"))
    # Toolkits hold addresses such as http://hostname:port/..., so only the path is read.
    path = unquote(urlsplit(next(addresses, "").replace("[", "").replace("]", "")).path).rstrip("/")
    taken = "/".join(path.split("/")[:2]) in _OWN_PATHS
    return Wsdl(
        file,
        None if taken or not path.startswith("/") else path,
        schema.get("targetNamespace", ""),
        next(actions, ""),
        schema.get("elementFormDefault") == "qualified",
    )


def linked_files(*files: Path) -> dict[Path, Element]:
    """These WSDLs or XSDs, and all the local files that they import or include."""
    found: dict[Path, Element] = {}
    waiting = [each.resolve() for each in files]
    while waiting:
        if (file := waiting.pop(0)) not in found:
            found[file] = _parsed(file)
            waiting += [target for _, _, target in references(found[file], file)]
    return found


def _parsed(file: Path) -> Element:
    """Unlike a request, an XSD may have a DOCTYPE, as old editors wrote one. It is not followed."""
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True)
    try:
        return etree.fromstring(read_bytes(file), parser)
    except etree.XMLSyntaxError as error:
        raise SetupError(f"{file}: the XML is not well-formed: {error.msg}") from None


def references(tree: Element, file: Path) -> Iterator[tuple[Element, str, Path]]:
    """Each element that names another local file, with the attribute that does, and that file."""
    for element in tree.iter("{*}import", "{*}include", "{*}redefine"):
        name = "schemaLocation" if "schemaLocation" in element.attrib else "location"
        target = local_file(element.get(name, ""), file.parent)
        if target and target.suffix.lower() in (".xsd", ".wsdl"):
            yield element, name, target.resolve()
