"""The samples, dated so that the market takes them now."""

from datetime import date, datetime

from isem_emulator.core.resources import SAMPLES
from isem_emulator.documents.shifting import shifted
from isem_emulator.documents.uploads import recognise
from isem_emulator.market.calendar import DAY, trading_day
from isem_emulator.server.console.asking import day_ahead
from isem_emulator.server.console.listing import text_of
from isem_emulator.services.reports.schedules import last_complete_date

_FOLDERS = {
    "Trading": ".",
    "Reports": "reports",
    "Registration": "registration",
    "Alberta": "aeso",
    "Ontario": "ieso",
}


def sample_names() -> dict[str, list[str]]:
    groups = {
        title: [
            path.relative_to(SAMPLES).as_posix()
            for path in sorted((SAMPLES / folder).glob("*.*"))
            if path.suffix == ".xml" or recognise(path.read_bytes())
        ]
        for title, folder in _FOLDERS.items()
    }
    return {title: names for title, names in groups.items() if names}


def dated_sample(name: str, now: datetime) -> str | None:
    if not any(name in names for names in sample_names().values()):
        return None
    document = (SAMPLES / name).read_bytes()
    return text_of(
        shifted(document, _date_for(document, now)) if name.endswith(".xml") else document
    )


def _date_for(document: bytes, now: datetime) -> date:
    if b'report_name="PUB_' in document:
        return last_complete_date(now)
    on = day_ahead(now)
    return on if now < trading_day(on).initial_deadline else on + DAY
