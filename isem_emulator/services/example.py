"""What an example is, and the pieces from which examples are built."""

from collections.abc import Mapping
from textwrap import indent
from typing import Literal, NamedTuple

from isem_emulator.market.registry import Caller

# A Wednesday: the next trading date to open is Monday 2027-02-01.
NOW = "2027-01-13T10:00:00Z"
START, END = "2027-01-14T23:00:00", "2027-01-15T23:00:00"
WHOLE_DAY = f'start_time="{START}" end_time="{END}"'


class Example(NamedTuple):
    passes: str
    fails: str
    now: str = NOW
    # Documents that are accepted first.
    given: tuple[str, ...] = ()
    # The content of a registry file; None for the demo market.
    registry: Mapping[str, object] | None = None
    caller: Caller | None = None
    # The failing document is sent under a planned fault of this rule.
    planned: bool = False
    # Set if the texts are not XML, but that market's upload files.
    market: Literal["aeso", "ieso"] | None = None
    # When the given documents are sent, if that is earlier than `now`.
    given_at: str | None = None
    # The content of a config file, where the rule is idle without one.
    config: Mapping[str, object] | None = None
    # The text of an XSD that is given with --schema, where only such a schema lets it arise.
    schema: str | None = None


def changing(passes: str, old: str, new: str) -> Example:
    """An example that fails once a piece of its text is changed."""
    return Example(passes, passes.replace(old, new, 1))


def element(tag: str, attributes: str = "", *children: str) -> str:
    opening = f"{tag} {attributes}".strip()
    if not children:
        return f"<{opening}/>"
    content = indent("\n".join(children), "  ")
    return f"<{opening}>\n{content}\n</{tag}>"


def document(*transactions: str, on: str = "2027-01-15", header: str = "market_submit") -> str:
    attributes = (
        f'application_type="BM" trading_date="{on}" participant_name="PT_900001"'
        ' user_name="TRADER1" mode="NORMAL"'
    )
    if any("_technical_offer " in each for each in transactions):
        attributes += ' date_type="SUBMISSION"'
    return element("bids_offers", "", element(header, attributes, *transactions))


def transaction(tag: str, unit: str, *children: str, more: str = "") -> str:
    return element(tag, f'resource_name="{unit}" {more}'.strip() + ' version_no="1.0"', *children)


def offer(*children: str, unit: str = "GU_900001", standing: str = "") -> str:
    tag = "sem_demand_offer" if unit.startswith("DSU") else "sem_gen_offer"
    if standing:
        children = (element("standing", standing), *children)
    flag = "true" if standing else "false"
    return transaction(tag, unit, *children, more=f'standing_flag="{flag}"')


def forecast(times: str = WHOLE_DAY, maximum: int = 20, minimum: int = 5, output: int = 0) -> str:
    mw = f'maximum_mw="{maximum}" minimum_mw="{minimum}" minimum_output_mw="{output}"'
    return element("forecast", f"{times} {mw}")


def curve(tag: str, *points: tuple[object, object]) -> str:
    return element(tag, "", *(f'<point price="{p}" quantity="{q}"/>' for p, q in points))


INC = curve("inc_curve_detail", (80, 10), (95, 20))
DEC = curve("dec_curve_detail", (70, 10), (85, 20))
STARTUP = '<startup_cost hot="2000" warm="3000" cold="4500"/>'
NO_LOAD = '<no_load_cost value="350"/>'


def cod(kind: str, *children: str, times: str = "") -> str:
    return element("cod_detail", f'type="{kind}" {times}', *children)


COMPLEX = cod("COMPLEX", INC, DEC, STARTUP, NO_LOAD)
SIMPLE = cod("SIMPLE", INC, DEC)
