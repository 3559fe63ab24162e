"""Models to XML and back, through the XSD."""

from datetime import UTC, datetime
from decimal import Decimal

import xmlschema
from hypothesis import given
from hypothesis import strategies as st
from support import DAY, ROOT, TRADING_SAMPLES

import isem_emulator as m
from isem_emulator.documents import writing
from isem_emulator.documents.mapping import MODELS
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.reading import Reader
from isem_emulator.documents.schema import our_schema
from isem_emulator.services.trading.handlers.dispatch import QUERIES, SUBMISSIONS


def some(strategy, least=0, most=2):
    return st.lists(strategy, min_size=least, max_size=most).map(tuple)


def maybe(strategy):
    return st.none() | strategy


def made(model, count, strategy):
    return st.builds(model, *[strategy] * count)


text = st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]) | st.sampled_from("\t\n\r"))
name = st.sampled_from(["GU_900001", "I_ROIEWIC", "<&>"])
time = st.integers(0, 2**31).map(lambda seconds: datetime.fromtimestamp(seconds, UTC))
mw = st.decimals("-9999.999", "9999.999", places=3)
amount = st.decimals(0, 999, places=3) | st.just(Decimal("1E+2"))
money = st.decimals("-99999999.99", "99999999.99", places=2)
day_type = st.sampled_from(["ALL", "MON", "SUN"])
set_number = st.integers(1, 6)
state, direction = st.sampled_from(["hot", "warm", "cold"]), st.sampled_from(["up", "down"])
common = {"resource_name": name, "external_id": maybe(text)}
asked = common | {"resource_name": maybe(name)}
curve = some(st.builds(m.PricePoint, money, mw), most=10)
rate = st.builds(m.RatePoint, amount, maybe(amount))
pause = made(m.TimePoint, 2, amount)
hours = maybe(made(m.HeatStateHours, 3, maybe(amount)))
hours_range = maybe(made(m.HoursRange, 2, maybe(amount)))
max_ramp_rate = maybe(made(m.MaxRampRate, 2, maybe(amount)))


def offer(model, costs, **parts):
    cod = st.builds(
        m.CodDetail,
        st.sampled_from(["SIMPLE", "COMPLEX"]),
        curve,
        curve,
        start_time=maybe(time),
        end_time=maybe(time),
        **costs,
    )
    return st.builds(
        model,
        standing_flag=st.booleans(),
        standing=maybe(st.builds(m.Standing, day_type, maybe(time.map(datetime.date)))),
        forecast=some(st.builds(m.Forecast, time, time, mw, mw, mw)),
        cod_detail=some(cod),
        **common,
        **parts,
    )


transactions = st.one_of(
    offer(
        m.GenOffer,
        {"startup_cost": maybe(made(m.StartupCost, 3, maybe(money))), "no_load_cost": maybe(money)},
        fuel_use=some(st.builds(m.FuelUse, maybe(st.just("SECONDARY")), maybe(time), maybe(time))),
        pump_storage_detail=maybe(made(m.PumpStorageDetail, 2, maybe(money))),
        energy_limit_detail=some(
            st.builds(m.EnergyLimitDetail, time, time, amount, st.decimals(0, 1, places=2))
        ),
    ),
    offer(m.DemandOffer, {"shutdown_cost": maybe(money)}),
    st.builds(
        m.GenTechnicalOffer,
        set_number=set_number,
        block_loading=maybe(st.builds(m.BlockLoading, st.booleans(), *[maybe(amount)] * 3)),
        load_up=some(st.builds(m.LoadUp, state, some(rate, 2, 3))),
        deloading=st.just(()) | some(rate, 2, 2),
        cooling_boundary=hours,
        startup_time=hours,
        dwell_time=some(st.builds(m.DwellTime, direction, some(pause, 1, 3))),
        on_time=hours_range,
        min_off_time=maybe(amount),
        pump_parameters=maybe(made(m.PumpParameters, 5, maybe(amount))),
        max_ramp_rate=max_ramp_rate,
        ramp_rate=some(st.builds(m.RampRate, direction, some(rate, 1, 5))),
        restricted_region=some(made(m.Region, 2, maybe(amount))),
        soak_time=some(st.builds(m.SoakTime, state, some(pause, 1, 2))),
        short_term_maximization=maybe(pause),
        minimum_stable_generation=maybe(amount),
        **common,
    ),
    st.builds(
        m.DemandTechnicalOffer,
        set_number=set_number,
        max_ramp_rate=max_ramp_rate,
        down_time=hours_range,
        **common,
    ),
    st.builds(m.TechnicalOfferChoice, set_number=set_number, start_time=maybe(time), **common),
    st.builds(
        m.PhysicalNotification,
        curve_type=maybe(st.sampled_from(["A01", "A04"])),
        intervals=some(st.builds(m.PnInterval, time, mw, time, mw, st.booleans())),
        **common,
    ),
)
queries = st.one_of(
    *(
        st.builds(model, standing_flag=st.booleans(), day_type=maybe(day_type), **asked)
        for model in (m.GenOfferQuery, m.DemandOfferQuery)
    ),
    *(
        st.builds(model, status=st.just("APPROVED"), set_number=maybe(set_number), **asked)
        for model in (m.GenTechnicalOfferQuery, m.DemandTechnicalOfferQuery)
    ),
    st.builds(m.TechnicalOfferChoiceQuery, set_number=maybe(set_number), **asked),
    st.builds(m.PnQuery, **asked),
)


def round_trip(operation, models):
    root = parse(serialise(writing.request(operation, DAY, "PT_900001", "TRADER1", models)))
    assert our_schema().violations(root) == []
    reader = Reader()
    read = tuple(reader.read(MODELS[operation][each.tag], each) for each in root[0])
    assert reader.violations == []
    return read


@given(some(transactions, 1, 3))
def test_transactions_survive(models):
    assert round_trip("market_submit", models) == models


@given(some(queries, 1, 3))
def test_queries_survive(models):
    assert round_trip("market_query", models) == models


def test_each_transaction_of_the_xsd_has_a_handler_a_model_and_a_sample():
    schema = xmlschema.XMLSchema(ROOT / "schemas/bids_offers.xsd")
    for path in TRADING_SAMPLES:
        schema.validate(path)
    sampled = [parse(path.read_bytes())[0] for path in TRADING_SAMPLES]
    for header, handlers in (("market_submit", SUBMISSIONS), ("market_query", QUERIES)):
        names = {each.name for each in schema.find(f"bids_offers/{header}")} - {"messages"}
        assert len(names) == 6
        assert names == set(handlers) == set(MODELS[header])
        assert names == {child.tag for each in sampled if each.tag == header for child in each}


def test_every_element_and_attribute_is_graded():
    for path in (ROOT / "schemas").glob("*.xsd"):
        named = parse(path.read_bytes()).xpath(
            "//*[local-name() = 'element' or local-name() = 'attribute'][@name]"
        )
        grades = {each.get("{urn:isem-emulator:evidence}grade") for each in named}
        assert grades <= {"spec", "live", "vendor", "ours"}, path.name
