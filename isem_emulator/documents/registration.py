"""`registration_data` documents: requests from models, and responses as values."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from lxml import etree

from isem_emulator.core.errors import TransportError
from isem_emulator.documents.parsing import Element
from isem_emulator.documents.reading import Reader, UnreadableError
from isem_emulator.documents.results import Response, read_response
from isem_emulator.documents.schema import invalid
from isem_emulator.documents.undated import header_element
from isem_emulator.documents.writing import fill
from isem_emulator.market.registration import DATASETS, Registration, RegistrationQuery
from isem_emulator.market.technical import Status

ROOT = "registration_data"
SUBMIT, QUERY = "registration_submit", "registration_query"


@dataclass(frozen=True, kw_only=True)
class RegistrationResponse(Response):
    """A result's `resource_name` is the user that its dataset is about, if it is about one."""

    # What a query found.
    registrations: tuple[Registration, ...]


@dataclass(frozen=True)
class _Selection:
    """A query's content; its dataset is the element's name."""

    user_name: str | None = None
    status: Status | None = None
    external_id: str | None = None


def request(
    operation: str, participant_name: str, user_name: str, models: Iterable[object]
) -> Element:
    """A whole document; `operation` is `registration_submit` or `registration_query`."""
    root = etree.Element(ROOT)
    root.append(header(operation, participant_name, user_name, models))
    etree.indent(root)
    return root


def header(
    operation: str, participant_name: str, user_name: str, models: Iterable[object]
) -> Element:
    element = header_element(operation, participant_name, user_name)
    for model in models:
        dataset, content = _placed(operation, model)
        child = etree.SubElement(element, dataset)
        fill(child, content)
        child.set("version_no", "1.0")
    return element


def _placed(operation: str, model: object) -> tuple[str, object]:
    if operation == SUBMIT and isinstance(model, Registration):
        return model.dataset, model
    if operation != QUERY or not isinstance(model, RegistrationQuery):
        raise invalid(f"a {operation} cannot hold a {type(model).__name__}")
    if model.dataset not in DATASETS:
        raise invalid(f"the dataset {model.dataset!r} is not one of {', '.join(DATASETS)}")
    return model.dataset, _Selection(model.user_name, model.status, model.external_id)


def read_dataset(element: Element, reader: Reader | None = None) -> Registration:
    return (reader or Reader()).read(_model(element), element)


def _model(element: Element) -> type[Registration]:
    if element.tag not in DATASETS:
        raise UnreadableError("the emulator knows no such dataset", element)
    return DATASETS[str(element.tag)]


def read_query(element: Element) -> RegistrationQuery:
    dataset = _model(element).dataset
    return RegistrationQuery(dataset, **vars(Reader().read(_Selection, element)))


def read_registration_response(root: Element) -> RegistrationResponse:
    response = read_response(root)
    echoed = (each for each in root.iterfind("*[@validation]/*") if each.tag != "messages")
    found = root.findall(f"{SUBMIT}/*") if root.find(QUERY) is not None else []
    try:
        results = tuple(
            replace(result, resource_name=element.get("user_name"))
            for result, element in zip(response.results, echoed, strict=True)
        )
        registrations = tuple(map(read_dataset, found))
    except (KeyError, ValueError, UnreadableError) as error:
        raise TransportError(f"the reply is not a registration response: {error}") from None
    return RegistrationResponse(
        **vars(replace(response, results=results)), registrations=registrations
    )
