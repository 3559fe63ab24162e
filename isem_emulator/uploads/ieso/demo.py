"""The demo market's made-up participants and resources, as in a registry file."""


def _owned(name: str, type: str, mw: int, ramp_rate: int, **more: object) -> dict[str, object]:
    limits = {"maximum_capacity_mw": mw, "maximum_ramp_rate": ramp_rate}
    return {"name": name, "type": type, "participant": "DEMO_ON", **limits, **more}


_THERMAL = {
    "pcg_eligible": True,
    "minimum_loading_point": 100,
    "minimum_loading_point_limit": 140,
    "minimum_generation_block_run_time": 4,
    "minimum_generation_block_run_time_limit": 8,
    "minimum_down_time": 4,
    "maximum_starts": 2,
}
_CASCADE = {"quick_start": True, "eligible_energy_limited": True, "forbidden_regions": [(20, 45)]}
_RESOURCES = (
    _owned("DEMO-GAS.G1", "GENERATOR", 300, 10, **_THERMAL),
    _owned("DEMO-HYDRO.G1", "GENERATOR", 120, 40, **_CASCADE),
    _owned("DEMO-WIND.G1", "GENERATOR", 90, 20, dispatchable=False, quick_start=True),
    _owned("DEMO-CC.PSU1", "PSU", 400, 15, **_THERMAL),
    _owned("DEMO-MILL.L1", "LOAD", 60, 20),
    {"name": "DEMO.SOURCE", "type": "INJECTION", "tiepoints": ["DEMO.TIE"], "needs_approval": True},
    {"name": "DEMO.SINK", "type": "OFFTAKE", "tiepoints": ["DEMO.TIE"]},
)
_PARTICIPANTS = (
    {"name": "DEMO_ON", "users": ["TRADER1"]},
    {"name": "DEMO_TRADE", "users": ["TRADER2"]},
)
DEMO = {"participants": _PARTICIPANTS, "resources": _RESOURCES}
