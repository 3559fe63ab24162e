"""How `isem serve` is stopped, and what it says of the database that it finds."""

import signal
import threading
from contextlib import closing
from datetime import datetime

from isem_emulator.assembly.services import SERVICES
from isem_emulator.core.clock import iso
from isem_emulator.engine.journal import Journal
from isem_emulator.engine.store import MEMORY, Store

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def stop_on_signal() -> threading.Event:
    """The first signal sets the event. A second ends the process at once, as a kill would."""
    stopping = threading.Event()

    def stop(*_: object) -> None:
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        stopping.set()

    for number in _SIGNALS:
        signal.signal(number, stop)
    return stopping


def clock_warning(db: str, now: datetime) -> str | None:
    """The clock is not stored, so a restart can put it before what the market has taken."""
    if db == MEMORY:
        return None
    with (
        closing(Store(SERVICES.format, db, read_only=True)) as store,
        store.transaction(write=False),
    ):
        newest = Journal(store, 0, 0).entries(limit=1, bodies=False)
    if not newest or newest[0].received_at <= now:
        return None
    last = iso(newest[0].received_at)
    return f"The journal is ahead of the clock: its last entry is from {last}; see --now"
