"""Alberta's part of the registry file."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, convert

from isem_emulator.engine.context import Setup
from isem_emulator.market.registry import Name
from isem_emulator.uploads.review import registered

Megawatts = Annotated[int, Meta(ge=0)]
# The demo market's assets are made up.
_ASSETS = (
    {"name": "DEMO1", "maximum_capability_mw": 300},
    {"name": "DEMO2", "maximum_capability_mw": 300},
    {"name": "DEMO3", "maximum_capability_mw": 100, "must_run_mw": 40, "pss": False},
    {"name": "DEMO4", "maximum_capability_mw": 50, "kind": "sink", "pss": False, "avr": False},
)
DEMO = {"assets": _ASSETS}


class Asset(Struct, frozen=True, forbid_unknown_fields=True):
    name: Name
    maximum_capability_mw: Megawatts
    kind: Literal["source", "sink"] = "source"
    must_run_mw: Megawatts = 0
    # Whether it may submit the flags of its power system stabiliser and voltage regulator.
    pss: bool = True
    avr: bool = True

    def __post_init__(self) -> None:
        if self.must_run_mw > self.maximum_capability_mw:
            raise ValueError(f"{self.name}'s must_run_mw is above its maximum_capability_mw")


class AesoRegistry(Struct, frozen=True, forbid_unknown_fields=True):
    assets: tuple[Asset, ...] = ()

    def __post_init__(self) -> None:
        seen = set()
        for name in (asset.name.upper() for asset in self.assets):
            if name in seen:
                raise ValueError(f"asset {name} is listed twice")
            seen.add(name)


def assets_of(setup: Setup) -> dict[str, Asset] | None:
    """The assets by their names in capitals, since files may use either case."""
    table = registered(setup, "aeso", DEMO)
    if table is None:
        return None
    return {asset.name.upper(): asset for asset in convert(table, AesoRegistry).assets}
