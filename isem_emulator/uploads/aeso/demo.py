"""The demo market's made-up assets, as in a registry file."""

_ASSETS = (
    {"name": "DEMO1", "maximum_capability_mw": 300},
    {"name": "DEMO2", "maximum_capability_mw": 300},
    {"name": "DEMO3", "maximum_capability_mw": 100, "must_run_mw": 40, "pss": False},
    {"name": "DEMO4", "maximum_capability_mw": 50, "kind": "sink", "pss": False, "avr": False},
)
DEMO = {"assets": _ASSETS}
