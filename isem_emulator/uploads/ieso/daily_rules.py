"""Rules for daily generator data."""

from collections.abc import Iterator
from decimal import Decimal

from isem_emulator.core.findings import Breach, Grade, RuleSet, Severity, breach
from isem_emulator.uploads.ieso.case import Case
from isem_emulator.uploads.ieso.common_rules import OUT_OF_FORMAT, out_of_format
from isem_emulator.uploads.ieso.model import DailyData, Number
from isem_emulator.uploads.ieso.resource_day import registered_values
from isem_emulator.uploads.ieso.timeline import HOURS

DAILY_DATA = RuleSet[Case[DailyData]]("Ontario: daily generator data")
_SOURCE = "EDAC, daily generator data"
_LOADING_POINT, _RUN_TIME = "minimum_loading_point", "minimum_generation_block_run_time"


@DAILY_DATA.rule(
    "IES301",
    Grade.SPEC,
    _SOURCE,
    "{name} is {what}, and has no daily generator data",
    needs_registry=True,
)
def not_quick_start(case: Case[DailyData]) -> Iterator[Breach]:
    """The resource can have no daily generator data.

    Only a generator that is not a quick start unit has any."""
    if (resource := case.resource) and not resource.committable:
        what = "a quick start unit" if resource.quick_start else "not a generator"
        yield breach(case.data.resource_id, name=resource.name, what=what)


@DAILY_DATA.rule("IES302", Grade.SPEC, _SOURCE, OUT_OF_FORMAT)
def formats(case: Case[DailyData]) -> Iterator[Breach]:
    """A value of daily generator data does not fit its format.

    The minimum loading point is above zero, to 9999.9 MW. The rest are whole numbers: block run
    time 2 to 99 hours, down time 0 to 24 hours, and starts 0 to 99."""
    data = case.data
    for point in data.minimum_loading_point:
        yield from out_of_format(point, _LOADING_POINT, "0.1", "9999.9")
    yield from out_of_format(data.minimum_generation_block_run_time, _RUN_TIME, "2", "99")
    yield from out_of_format(data.minimum_down_time, "minimum_down_time", "0", "24")
    yield from out_of_format(data.maximum_starts, "maximum_starts", "0", "99")


@DAILY_DATA.rule(
    "IES303", Grade.SPEC, _SOURCE, "minimum_loading_point has {count} values; the day has 24 hours"
)
def hourly_points(case: Case[DailyData]) -> Iterator[Breach]:
    """There are more than 24 minimum loading points."""
    points = case.data.minimum_loading_point
    if len(points) > len(HOURS):
        yield breach(points[len(HOURS)], count=len(points))


@DAILY_DATA.rule(
    "IES304",
    Grade.SPEC,
    _SOURCE,
    "maximum_starts is {starts}, but a block run time of {run} hours and a down time of {down}"
    " allow only {most}",
)
def starts_fit(case: Case[DailyData]) -> Iterator[Breach]:
    """The maximum number of starts does not fit in a day.

    The most is 1 + 24 / (block run time + down time), rounded down. A value that is left out is
    taken from the day's data, or else from the registry. The limit must also hold if the changes
    that wait are approved."""
    data, day = case.data, case.day
    given = data.maximum_starts, data.minimum_down_time, data.minimum_generation_block_run_time
    if not (at := next(filter(None, given), None)):
        return
    states = [day.daily_values(), day.daily_values(approved=True)] if day else []
    for held in states or [registered_values(case.resource)]:
        starts = _given_or(given[0], held.maximum_starts)
        down = _given_or(given[1], held.minimum_down_time)
        run = _given_or(given[2], held.minimum_generation_block_run_time)
        if starts is not None and run is not None and down is not None and run + down >= 1:
            most = 1 + 24 // (run + down)
            if starts > most:
                yield breach(at, starts=starts, run=run, down=down, most=most)
                return


def _given_or(given: Number | None, held: Decimal | None) -> Decimal | None:
    return given.value if given else held


@DAILY_DATA.rule(
    "IES305",
    Grade.SPEC,
    _SOURCE,
    "{field} is {value}, above its limit of {limit}, so the data waits for the operator's approval",
    severity=Severity.WARNING,
    needs_registry=True,
    hint="You are the operator here: approve or reject the change through the control API.",
)
def above_limit(case: Case[DailyData]) -> Iterator[Breach]:
    """A value above its registered limit waits for approval.

    The minimum loading point and the block run time have such limits."""
    if not (resource := case.resource):
        return
    highest = max(case.data.minimum_loading_point, default=None)
    run_time = case.data.minimum_generation_block_run_time
    for field, found, limit in (
        (_LOADING_POINT, highest, resource.minimum_loading_point_limit),
        (_RUN_TIME, run_time, resource.minimum_generation_block_run_time_limit),
    ):
        if found and limit is not None and found.value > limit:
            yield breach(found, field=field, value=found.value, limit=limit)


@DAILY_DATA.rule(
    "IES306",
    Grade.SPEC,
    _SOURCE,
    "{field} differs from the registered {registered}; such a change must have a technical reason",
    severity=Severity.INFORMATION,
    needs_registry=True,
)
def technical_reason(case: Case[DailyData]) -> Iterator[Breach]:
    """A change to a registered value gives no technical reason.

    The minimum loading point and the block run time need one. The emulator cannot judge a reason,
    so it only notes that there is none."""
    data, resource = case.data, case.resource
    if resource and resource.committable and not data.reason.code.value:
        run_times = filter(None, [data.minimum_generation_block_run_time])
        for field, values in ((_LOADING_POINT, data.minimum_loading_point), (_RUN_TIME, run_times)):
            registered = getattr(resource, field)
            if found := next((each for each in values if each.value != registered), None):
                yield breach(found, field=field, registered=registered)
