"""Where a replay's markets come from, and which plans cannot run there."""

from datetime import datetime
from typing import TYPE_CHECKING, get_args

from isem_emulator.errors import SetupError
from isem_emulator.files import FilePath
from isem_emulator.loading import load_setup
from isem_emulator.replay.markets import LocalMarket, Market, Transport
from isem_emulator.replay.plans import Plan
from isem_emulator.validation.contents import is_upload

if TYPE_CHECKING:
    from isem_emulator.replay.remote import Server


class InProcess:
    def __init__(self, schema: FilePath | None, reports: FilePath | None) -> None:
        self.notes: list[str] = []
        self._setup = load_setup(schema=schema, reports=reports)

    def obstacle(self, plan: Plan) -> str | None:
        return None

    def market(self, plan: Plan) -> Market:
        setup = self._setup
        if plan.registry or plan.config:
            own = load_setup(plan.registry, plan.config)
            setup = setup._replace(registry=own.registry, settings=own.settings)
        return LocalMarket(setup)

    def start_clock(self, market: Market, now: datetime) -> None:
        market.set_clock(now)


class AtUrl:
    def __init__(self, server: "Server", transport: Transport | None, in_place: bool) -> None:
        if transport not in (None, *get_args(Transport)):
            raise SetupError(f"the transport is one of {', '.join(get_args(Transport))}")
        self.notes: list[str] = []
        self._server, self._in_place = server, in_place
        self._problem = server.control_problem()
        if self._problem and (not in_place or transport == "control"):
            raise SetupError(
                f"{self._problem}. A sandbox needs the control API; --in-place does without"
            )
        self._transport: Transport = transport or ("vendor" if self._problem else "control")

    def obstacle(self, plan: Plan) -> str | None:
        if self._in_place and (plan.registry or plan.config):
            return "it brings its own registry or config, which only a fresh market can take"
        operators = (not each.step.sends or is_upload(each.document) for each in plan.actions)
        if self._problem and any(operators):
            return "it needs the operator's side, which this endpoint does not offer"
        return None

    def market(self, plan: Plan) -> Market:
        from isem_emulator.replay.remote import RemoteMarket

        if self._in_place:
            return RemoteMarket(self._server, self._transport)
        return RemoteMarket.in_sandbox(self._server, self._transport, plan.registry, plan.config)

    def start_clock(self, market: Market, now: datetime) -> None:
        if self._problem:
            self.notes.append("the endpoint's clock cannot be set, so its own time applied")
        else:
            market.set_clock(now)
