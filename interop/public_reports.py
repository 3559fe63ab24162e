"""Prints what the PyPI client irish-electricity-data reads from the emulator at the given address.

Its default address is the real SEMO, so it is only ever built with a client for loopback.
"""

import json
import sys
from datetime import UTC, date, datetime
from urllib.parse import urlsplit

import httpx
from irish_electricity_data.providers.semo import SemoProvider

url = sys.argv[1]
if urlsplit(url).hostname != "127.0.0.1":
    sys.exit(f"{url} is not on loopback")
semo = SemoProvider(client=httpx.Client(base_url=url, trust_env=False))
short = datetime(2027, 1, 15, 17, 30, tzinfo=UTC), datetime(2027, 1, 15, 18, 0, tzinfo=UTC)
day = date(2027, 1, 15)
read = {
    "prices": semo.get_5min_imbalance_prices(*short),
    "supporting": semo.get_imbalance_price_supporting_info(*short),
    "settlement": semo.get_settlement_prices(*short),
    "metered": semo.get_metered_generation(day),
    "pns": semo.get_fpns(day),
}
print(json.dumps({name: [vars(row) for row in rows] for name, rows in read.items()}, default=str))
