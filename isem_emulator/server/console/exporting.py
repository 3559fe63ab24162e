"""Journal entries as a scenario that replays on a fresh market."""

from isem_emulator.core.errors import SetupError
from isem_emulator.engine.engine import Engine
from isem_emulator.engine.journal import JournalFilter
from isem_emulator.tools.replay.export import changed_the_market, export_scenario

_MOST = 10_000


def scenario_of(market: Engine, wanted: JournalFilter) -> str:
    """The entries wanted, and all before or between them that changed the market."""
    with market.journal() as journal:
        ids = [
            int(e.transaction_id) for e in journal.entries(wanted, limit=_MOST + 1, bodies=False)
        ]
        if not ids:
            raise SetupError("the journal has no such entries")
        others = journal.entries(JournalFilter(before=ids[0]), bodies=False)
        needed = {*ids, *(int(each.transaction_id) for each in others if changed_the_market(each))}
        if len(needed) > _MOST:
            raise SetupError(
                f"with what sets it up that is more than {_MOST:,} entries; `isem export` takes any"
            )
        entries = [entry for number in sorted(needed) if (entry := journal.get(number))]
    start = sum(number < ids[-1] for number in needed)
    return export_scenario(entries[start:], earlier=entries[:start])
