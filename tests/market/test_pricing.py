"""Flagging and tagging, against SEMO's ranked set and figures worked by hand."""

import decimal
from decimal import Decimal

import pytest
from lxml import etree
from support import shared

from isem_emulator.market.pricing import Action, half_hour, priced

BACKUP, FLOOR, CAP = Decimal(77), Decimal(-1000), Decimal(15000)


def action(price, mwh, unflagged=True):
    return Action("GU_1", Decimal(price), Decimal(mwh), non_marginal_flag=unflagged)


def test_the_real_ranked_set_follows_from_its_prices_volumes_and_flags():
    root = etree.parse(shared("data/semo-layouts/PUB_5MinImbalPrcSuppInfo_202604270720.xml"))
    # An action has a row for each constraint that it meets.
    rows = list({row.get("Rank"): row.attrib for row in root.getroot()}.values())
    actions = [
        Action(
            row["ResourceName"],
            *(Decimal(row[name]) for name in ("PBOA", "QBOA")),
            *(row[name] == "1" for name in ("SoFlag", "NonMarginalFlag")),
        )
        for row in rows
    ]
    found = priced(actions, BACKUP, FLOOR, CAP)
    ours = {each.action: each for each in found.ranked}
    assert (len(ours), found.niv) == (20, Decimal(rows[0]["NetImbalanceVolume"]))
    columns = "Rank ImbalancePriceFlag NetImbalanceVolumeTag PriceAverageReferenceTag"
    for row, each in zip(rows, map(ours.get, actions), strict=True):
        semos = [Decimal(row[name]) for name in (*columns.split(), "ImbalancePriceTag")]
        assert [each.rank, each.action.price_flag, *each[3:]] == semos


@pytest.mark.parametrize(
    ("actions", "niv", "pmea", "price"),
    [
        ([(50, 8), (100, 6)], 14, 100, 80),
        ([(50, -8), (100, -6)], -14, 50, 60),
        ([(50, 4), (500, 4, False)], 8, 50, 50),
        ([(50, 4), (500, 4, False), (90, -2)], 6, 90, "63.33"),
        ([(50, 4, False), (90, -2)], 2, 15000, 50),
        ([(50, -4, False)], -4, -1000, 50),
        ([(50, 4), (900, "0.169")], 4, 50, 50),
        ([(50, 4), (40, -4)], 0, 77, 77),
        ([], 0, 77, 77),
    ],
    ids=[
        "dearest",
        "cheapest",
        "replaced",
        "both-sides",
        "cap",
        "floor",
        "de-minimis",
        "balanced",
        "none",
    ],
)
def test_a_price_worked_by_hand(actions, niv, pmea, price):
    with decimal.localcontext(prec=2):
        found = priced([action(*each) for each in actions], BACKUP, FLOOR, CAP)
    assert (found.niv, found.pmea, found.price) == (niv, pmea, Decimal(price))


@pytest.mark.parametrize("sign", [1, -1])
def test_half_a_cent_is_rounded_away_from_zero(sign):
    found = half_hour([sign * Decimal("0.03"), *[Decimal(0)] * 5], [Decimal(1), Decimal(2)])
    assert found == (sign * Decimal("0.01"), Decimal("1.5"), sign * Decimal("0.015"))
