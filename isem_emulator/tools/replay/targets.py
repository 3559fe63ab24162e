"""Where a replay's markets come from when it is given no address."""

from datetime import datetime

from isem_emulator.assembly.loading import load_setup
from isem_emulator.core.files import FilePath
from isem_emulator.tools.replay.markets import LocalMarket, Market
from isem_emulator.tools.replay.plans import Plan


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
