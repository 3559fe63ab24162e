import pytest
from support import DAY, segment

from isem_emulator import PhysicalNotification

UNITS = "/console/units"
BATTERY, WIND = "GU_900007", "GU_900008"


@pytest.fixture(autouse=True)
def notified(isem_client):
    """The battery takes 40 MWh and gives 20. The wind farm gives 30 MW all day."""
    battery = (
        segment("14T23:00", -20, "15T00:30", -20),
        segment("15T00:30", -20, "15T02:30", 20),
        segment("15T02:30", 20, "15T03:30", 0),
        segment("15T03:30", 0, "15T23:00", 0),
    )
    for name, curve in ((BATTERY, battery), (WIND, (segment("14T23:00", 30, "15T23:00", 30),))):
        pn = PhysicalNotification(resource_name=name, intervals=curve)
        assert isem_client.market_submit(DAY, pn).success


def names(page):
    return page.texts("//a[@class='row']")


def test_the_list_leads_with_the_total_of_what_it_shows(console):
    page = console.page(UNITS)
    assert "2 of 11 units with a PN · 700 MWh · peak of 49 MW" in page.text("//*[@id='total']")
    assert page.rows("//tfoot")[0][4:6] == ["49", "700"]
    wind = console.page(UNITS, search="wind")
    assert wind.text("//*[@id='total']//h2") == "Total PN of the units shown"
    assert wind.texts("//*[@id='total']//path[@class='pn']/@d") == ["M0 0L100 0"]


def test_a_heading_sorts_the_list_and_then_turns_it_round(console):
    falling = console.page(console.page(UNITS, search="GU_").link("MWh"))
    assert (names(falling)[0], names(falling)[-1]) == (WIND, BATTERY)
    assert falling.texts("//th[@aria-sort='descending']") == ["MWh"]
    rising = console.page(falling.link("MWh"))
    assert (names(rising)[0], names(rising)[-1]) == (BATTERY, WIND)
    assert not any(name.startswith("DSU") for name in names(rising))


def test_a_battery_s_charging_is_not_netted_away(console):
    gate = console.page(f"{UNITS}/{BATTERY}").text("//*[@id='gate']")
    assert "20 MWh notified to export and 40 MWh to charge" in gate
    assert console.page(UNITS, search="battery").rows("//tbody")[0][4] == "-20 to 20"


def test_only_a_unit_with_a_minimum_is_shown_one(console):
    assert "Minimum stable" not in console.page(f"{UNITS}/{WIND}").texts("//li")
    assert "Minimum stable" in console.page(f"{UNITS}/GU_900001").texts("//li")
