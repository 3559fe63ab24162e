from support import REAL_DAY, Market, codes, real_day, real_registry, serving, steps

from isem_emulator import Client, PhysicalNotification, PnQuery

BEFORE = "2023-11-18T10:00:00Z"


def test_the_real_day_goes_in_and_comes_back_after_a_restart(tmp_path):
    curves = real_day()
    participants = {participant for participant, _ in curves}
    assert (len(participants), len(curves), sum(map(len, curves.values()))) == (44, 152, 4747)
    (tmp_path / "registry.toml").write_text(real_registry(curves))
    arguments = "--registry", tmp_path / "registry.toml", "--db", tmp_path / "m.db", "--now", BEFORE

    with serving(*arguments) as server:
        for (participant, unit), curve in curves.items():
            with Client(server.url, participant, "TRADER") as client:
                pn = PhysicalNotification(resource_name=unit, intervals=curve)
                assert client.market_submit(REAL_DAY, pn).validation == "PASSED"

    found = {}
    with serving(*arguments) as server:
        for participant in participants:
            with Client(server.url, participant, "TRADER") as client:
                for pn in client.market_query(REAL_DAY, PnQuery()).data:
                    found[participant, pn.resource_name] = pn.intervals
    assert {key: repr(curve) for key, curve in found.items()} == {
        key: repr(curve) for key, curve in curves.items()
    }


def test_the_seven_stepped_units_are_refused_as_a01(tmp_path):
    curves = real_day()
    (tmp_path / "registry.toml").write_text(real_registry(curves, stepped_as="A01"))
    market = Market(BEFORE, registry=tmp_path / "registry.toml")
    refused = {}
    for (participant, unit), curve in curves.items():
        pn = PhysicalNotification(resource_name=unit, intervals=curve)
        response = market.submit(pn, on=REAL_DAY, sender=(participant, "TRADER"))
        if not response.success:
            refused[unit] = set(codes(response))
    assert len(refused) == 7
    assert refused == {unit: {"PN005"} for (_, unit), curve in curves.items() if steps(curve)}
