"""Ontario's part of the registry file: what the operator calls its Master File."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple, TypeVar

from msgspec import Meta, Struct, convert

from isem_emulator.engine.context import Setup
from isem_emulator.uploads.review import registered

_NAME = r"^\w([\w. -]*\w)?\Z"
ShortName = Annotated[str, Meta(pattern=_NAME, max_length=12)]
LongName = Annotated[str, Meta(pattern=_NAME, max_length=32)]
Count = Annotated[int, Meta(ge=0)]
BidType = Literal["GENERATOR", "LOAD", "OFFTAKE", "INJECTION", "PSU"]

GENERATING = ("GENERATOR", "PSU")
CONSUMING = ("LOAD", "OFFTAKE")
INTERTIE = ("INJECTION", "OFFTAKE")


class Participant(Struct, frozen=True, forbid_unknown_fields=True):
    name: ShortName
    users: tuple[ShortName, ...] = ()


class Resource(Struct, frozen=True, forbid_unknown_fields=True):
    name: LongName
    type: BidType
    # None for a scheduling point on an intertie, which is open to all.
    participant: ShortName | None = None
    tiepoints: tuple[LongName, ...] = ()
    maximum_capacity_mw: Decimal | None = None
    maximum_ramp_rate: Decimal | None = None
    forbidden_regions: tuple[tuple[Decimal, Decimal], ...] = ()
    dispatchable: bool = True
    quick_start: bool = False
    pcg_eligible: bool = False
    eligible_energy_limited: bool = False
    # Its changes wait during EDAC, although it is no dispatchable generator or load.
    needs_approval: bool = False
    minimum_loading_point: Decimal = Decimal(0)
    minimum_loading_point_limit: Decimal | None = None
    minimum_generation_block_run_time: Count = 0
    minimum_generation_block_run_time_limit: Count | None = None
    minimum_down_time: Count = 0
    maximum_starts: Count | None = None

    def __post_init__(self) -> None:
        if problem := self._problem():
            raise ValueError(f"{self.name} {problem}")

    def _problem(self) -> str | None:
        numbers = (
            *(self.maximum_capacity_mw, self.maximum_ramp_rate),
            *(self.minimum_loading_point, self.minimum_loading_point_limit),
            *(limit for region in self.forbidden_regions for limit in region),
        )
        if not all(each is None or (each.is_finite() and 0 <= each < 10**6) for each in numbers):
            return "has a quantity that is not a number from 0 to 999999"
        if any(lower >= upper for lower, upper in self.forbidden_regions):
            return "has a forbidden region that is not [lower, upper]"
        if self.type in INTERTIE and (self.participant or not self.tiepoints):
            return f"is an {self.type}, so it has tiepoints and no participant"
        if self.type not in INTERTIE and (self.tiepoints or not self.participant):
            return f"is a {self.type}, so it has a participant and no tiepoints"
        if self.pcg_eligible and not (self.committable and self.dispatchable):
            return "cannot be pcg_eligible: it is no dispatchable generator without quick_start"
        return None

    @property
    def committable(self) -> bool:
        """It has daily generator data."""
        return self.type in GENERATING and not self.quick_start

    @property
    def dispatched(self) -> bool:
        """It is a dispatchable generator or a dispatchable load."""
        return self.dispatchable and self.type not in INTERTIE


class IesoRegistry(Struct, frozen=True, forbid_unknown_fields=True):
    participants: tuple[Participant, ...] = ()
    resources: tuple[Resource, ...] = ()

    def __post_init__(self) -> None:
        participants = _by_name(self.participants)
        for resource in _by_name(self.resources).values():
            if resource.participant and resource.participant.upper() not in participants:
                raise ValueError(
                    f"{resource.name} belongs to {resource.participant!r},"
                    " which is not among the [[ieso.participants]]"
                )


class MasterFile(NamedTuple):
    """The registry's entries, keyed by name in capitals, since files may use either case."""

    participants: Mapping[str, Participant]
    resources: Mapping[str, Resource]


Named = TypeVar("Named", Participant, Resource)


def _by_name(entries: Iterable[Named]) -> dict[str, Named]:
    found: dict[str, Named] = {}
    for each in entries:
        if found.setdefault(each.name.upper(), each) is not each:
            raise ValueError(f"{each.name} is listed twice")
    return found


def master_file(setup: Setup) -> MasterFile | None:
    table = registered(setup, "ieso", DEMO)
    if table is None:
        return None
    registry = convert(table, IesoRegistry)
    return MasterFile(_by_name(registry.participants), _by_name(registry.resources))


# The demo market's participants and resources are made up.
def _owned(name: str, type: str, mw: int, ramp_rate: int, **more: object) -> dict[str, object]:
    limits = {"maximum_capacity_mw": mw, "maximum_ramp_rate": ramp_rate}
    return {"name": name, "type": type, "participant": "DEMO_ON", **limits, **more}


_THERMAL = {
    "pcg_eligible": True,
    "minimum_loading_point": 100,
    "minimum_loading_point_limit": 140,
    "minimum_generation_block_run_time": 4,
    "minimum_generation_block_run_time_limit": 8,
    "minimum_down_time": 4,
    "maximum_starts": 2,
}
_CASCADE = {"quick_start": True, "eligible_energy_limited": True, "forbidden_regions": [(20, 45)]}
_RESOURCES = (
    _owned("DEMO-GAS.G1", "GENERATOR", 300, 10, **_THERMAL),
    _owned("DEMO-HYDRO.G1", "GENERATOR", 120, 40, **_CASCADE),
    _owned("DEMO-WIND.G1", "GENERATOR", 90, 20, dispatchable=False, quick_start=True),
    _owned("DEMO-CC.PSU1", "PSU", 400, 15, **_THERMAL),
    _owned("DEMO-MILL.L1", "LOAD", 60, 20),
    {"name": "DEMO.SOURCE", "type": "INJECTION", "tiepoints": ["DEMO.TIE"], "needs_approval": True},
    {"name": "DEMO.SINK", "type": "OFFTAKE", "tiepoints": ["DEMO.TIE"]},
)
_PARTICIPANTS = (
    {"name": "DEMO_ON", "users": ["TRADER1"]},
    {"name": "DEMO_TRADE", "users": ["TRADER2"]},
)
DEMO = {"participants": _PARTICIPANTS, "resources": _RESOURCES}
