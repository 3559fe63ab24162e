import pytest
import requests
from support import SAMPLES

from isem_emulator import Emulator
from isem_emulator.tools.certificates import write_certificates

USER = "TRADER1@PT_900001"


@pytest.mark.parametrize("transport", ["market", "vendor"])
def test_only_the_operator_learns_whose_unit_it_is(tmp_path, transport):
    write_certificates(tmp_path, [USER])
    document = (SAMPLES / "pn_submit.xml").read_text().replace("GU_900001", "GU_900011")
    with Emulator(tls=tmp_path, now="2027-01-13T10:00:00Z") as market:
        response = market.client(transport=transport).send(document)
        replies = {
            name: requests.get(
                f"{market.url}/_isem/transactions/1",
                cert=str(tmp_path / f"{name}.pem"),
                verify=str(tmp_path / "ca.pem"),
            )
            for name in (USER, "operator")
        }
    hint = replies["operator"].json()["findings"][0]["hint"]
    assert "PT_900002" in hint
    assert replies[USER].status_code == 403
    assert b"PT_900002" not in response.xml + replies[USER].content
    assert [(each.code, each.hint) for each in response.errors] == [("RES001", "")]
