"""What a release offered keeps working: names, signatures, commands, flags, routes and rule codes.

`data/surface.json` lists what has been released. To add what is new to that list, run this file
with `tests/helpers` on PYTHONPATH.
"""

import dataclasses
import enum
import inspect
import json
import re

import click
import msgspec
import pytest
import requests
from support import NOW, ROOT, run_isem

import isem_emulator
from isem_emulator import Emulator
from isem_emulator.cli import main

LIST = ROOT / "tests/data/surface.json"
RELEASED = json.loads(LIST.read_text("utf-8"))

# Each route, and the status of a bare call to a new demo market.
ROUTES = """
GET /market?wsdl 200
POST /market 500
GET /axis2/services/MiWebService?wsdl 200
POST /axis2/services/MiWebService 500
GET /schemas/bids_offers.xsd 200
GET /schemas/common.xsd 200
GET /schemas/file_exchange.xsd 200
GET /schemas/market_info.xsd 200
GET /schemas/registration_data.xsd 200
GET / 200
POST /aeso/upload 200
POST /ieso/upload 200
GET /_isem/health 200
GET /_isem/clock 200
HEAD /_isem/clock 200
OPTIONS /_isem/clock 200
PUT /_isem/clock 400
POST /_isem/clock/advance 400
POST /_isem/transactions 200
GET /_isem/transactions 200
GET /_isem/transactions/1 200
GET /_isem/technical-offers 200
POST /_isem/technical-offers/GU_900001/2/approve 409
POST /_isem/technical-offers/GU_900001/2/reject 409
GET /_isem/registrations 200
POST /_isem/registrations/PT_900001/bank_data/approve 409
POST /_isem/registrations/PT_900001/bank_data/reject 409
POST /_isem/registrations/PT_900001/user/TRADER3/approve 409
POST /_isem/registrations/PT_900001/user/TRADER3/reject 409
GET /_isem/aeso/assets/DEMO1/2027-01-15 200
GET /_isem/ieso/resources/DEMO-GAS.G1/2027-01-15 200
GET /_isem/ieso/pending 200
POST /_isem/ieso/resources/DEMO-GAS.G1/2027-01-15/bid/approve 409
POST /_isem/ieso/resources/DEMO-GAS.G1/2027-01-15/daily_generator_data/reject 409
GET /_isem/faults 200
POST /_isem/faults 400
DELETE /_isem/faults 200
GET /_isem/system 200
POST /_isem/system 400
DELETE /_isem/system 200
GET /_isem/registry 200
GET /_isem/openapi.json 200
GET /api/v1/documents/static-reports 200
GET /api/v1/documents/PUB_DailyRegisteredUnits_202701100734.xml 200
GET /api/v1/dynamic/BM-026 200
GET /documents/PUB_DailyRegisteredUnits_202701100734.xml 200
GET /_isem/sandboxes 200
POST /_isem/sandboxes 400
POST /_isem/reset 200
"""


def parameters(function):
    """Each as "position name=default", where a keyword-only one has the position "*"."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = position if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.name.lower()
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{'*' if place == 'keyword_only' else place} {each.name}{default}"


def python_surface():
    found = {}
    for name in isem_emulator.__all__:
        value = getattr(isem_emulator, name)
        if not inspect.isclass(value):
            found[name] = list(parameters(value))
            continue
        bases = [each.__name__ for each in value.__mro__[1:-1]]
        found[f"{name} is"] = [b for b in bases if b in (*isem_emulator.__all__, "tuple", "str")]
        own = {k: v for base in value.__mro__ for k, v in vars(base).items() if ours(base)}
        found[f"{name} has"] = sorted(k for k in own if not k.startswith("_"))
        if issubclass(value, enum.Enum):
            continue
        has_fields = dataclasses.is_dataclass(value) or issubclass(value, tuple | msgspec.Struct)
        if has_fields or "__init__" in own:
            found[name] = list(parameters(value))
        for method in found[f"{name} has"]:
            if inspect.isroutine(getattr(value, method)):
                found[f"{name}.{method}"] = list(parameters(getattr(value, method)))
    return found


def ours(kind):
    return kind.__module__.startswith("isem_emulator")


def command_surface(command=main, name="isem"):
    context = click.Context(command)
    found = {name: [word for each in command.params for word in described(each)]}
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            found |= command_surface(command.get_command(context, child), f"{name} {child}")
    return found


def described(parameter):
    if isinstance(parameter, click.Argument):
        return [f"argument {parameter.name}{'' if parameter.required else '=optional'}"]
    value = "flag" if parameter.is_flag else "value"
    words = [*parameter.opts, *parameter.secondary_opts]
    choices = getattr(parameter.type, "choices", ())
    return [
        *(f"{value} {word}{'' if parameter.required else '=optional'}" for word in words),
        *(f"choice {words[0]}={each}" for each in choices),
        *([f"variable {words[0]}={parameter.envvar}"] if parameter.envvar else []),
    ]


def surface():
    codes = re.findall(r"^[A-Z]+\d+", run_isem("rules").stdout, re.MULTILINE)
    return {**python_surface(), **command_surface(), "rule codes": codes}


@pytest.fixture(scope="module")
def offered():
    return surface()


def test_all_that_was_released_is_still_offered(offered):
    lost = {
        name: missing
        for name, released in RELEASED.items()
        if (missing := [each for each in released if not kept(each, offered.get(name, ()))])
    }
    assert lost == {}
    assert RELEASED.keys() <= offered.keys()


def kept(released, offered):
    """What was required may become optional."""
    return any(each == released or each.startswith(f"{released}=") for each in offered)


def test_nothing_new_is_required_of_a_released_call(offered):
    calls = (name for name in RELEASED if not name.endswith((" is", " has", "rule codes")))
    new = [(name, each) for name in calls for each in offered[name] if each not in RELEASED[name]]
    assert [(name, each) for name, each in new if "=" not in each and "var_" not in each] == []


def test_each_released_route_answers_in_the_main_market_and_in_a_sandbox():
    with Emulator(now=NOW) as emulator, requests.Session() as session:
        session.post(f"{emulator.url}/_isem/sandboxes", json={"name": "a"}).raise_for_status()
        for base in (f"{emulator.url}/s/a", emulator.url):
            for method, path, status in map(str.split, ROUTES.strip().splitlines()):
                assert session.request(method, base + path).status_code == int(status), base + path
        assert session.delete(f"{emulator.url}/_isem/sandboxes/a").json() == {"sandboxes": []}


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in surface().items())
    LIST.write_text("{\n" + ",\n".join(rows) + "\n}\n", "utf-8")
