"""Examples of the rules about documents, headers, gates, queries and technical offers."""

from isem_emulator.market.registry import Caller
from isem_emulator.services import example as ex
from isem_emulator.services.example import Example, changing, document, element, offer, transaction

_OFFER = document(offer(ex.forecast()))
_CHOICE = document(transaction("sem_technical_offer_choice", "GU_900001", more='set_number="1"'))
_TECHNICAL = document(transaction("sem_gen_technical_offer", "GU_900001", more='set_number="2"'))
_QUERY = document(transaction("sem_gen_offer", "GU_900001"), header="market_query")
_EVENING = 'start_time="2027-01-15T18:30:00" end_time="2027-01-15T20:00:00"'
_NO_DATE_TYPE = changing(_TECHNICAL, ' date_type="SUBMISSION"', "")


def _technical(*children: str) -> str:
    return document(
        transaction("sem_gen_technical_offer", "GU_900001", *children, more='set_number="2"')
    )


def _ramp(direction: str) -> str:
    points = '<point rate="5"/>', '<point rate="8" quantity="200"/>'
    return element("ramp_rate", f'type="{direction}"', *points)


EXAMPLES = {
    "DOC001": changing(_CHOICE, "</market_submit>", "</market>"),
    "DOC002": changing(_CHOICE, 'set_number="1"', 'set_number="7"'),
    "DOC003": changing(_CHOICE, "version_no", "version_number"),
    "DOC004": Example(
        document(offer(ex.forecast(), unit="DSU_900006")),
        document(offer(ex.forecast(), "<demand_detail/>", unit="DSU_900006")),
    ),
    "DOC005": changing(_OFFER, ex.START, "2027-01-15T00:00:00+01:00"),
    "DOC006": changing(_CHOICE, "set_number", "set")._replace(
        schema=ex.element(
            "schema", 'xmlns="http://www.w3.org/2001/XMLSchema"', '<element name="bids_offers"/>'
        )
    ),
    "DOC007": Example(
        document(offer(ex.forecast(), unit="DSU_900006")),
        document(offer(ex.forecast(), *["<demand_detail/>" * 4] * 26, unit="DSU_900006")),
    ),
    "HDR001": changing(_CHOICE, "TRADER1", "TRADER2"),
    "HDR002": changing(_CHOICE, "TRADER1", "VIEWER1")._replace(
        caller=Caller("PT_900001", "TRADER1")
    ),
    "HDR003": changing(_CHOICE, "TRADER1", "VIEWER1"),
    "HDR004": changing(_OFFER, "PT_900001", "PT_9000010000"),
    "HDR005": _NO_DATE_TYPE,
    "HDR006": _NO_DATE_TYPE,
    "RES001": changing(_CHOICE, "GU_900001", "GU_900011"),
    "GAT001": changing(_CHOICE, "2027-01-15", "2027-02-01"),
    "GAT002": changing(
        document(offer(ex.cod("SIMPLE", ex.INC, ex.DEC, times=_EVENING))), "18:30", "18:00"
    )._replace(now="2027-01-15T17:00:00Z"),
    "GAT003": changing(_CHOICE, 'set_number="1"', f'set_number="1" {_EVENING}'),
    "GAT004": Example(_OFFER, _OFFER, planned=True),
    "GAT005": Example(_OFFER, _OFFER, planned=True),
    "QRY001": changing(_QUERY.replace("2027-01-15", "2027-01-06"), "01-06", "01-05"),
    "QRY002": changing(_QUERY, "sem_gen_offer", "sem_pn_query"),
    "TOD001": changing(
        _technical('<block_loading flag="true" hot="20" warm="20" cold="15"/>'), ' cold="15"', ""
    ),
    "TOD002": changing(_technical(_ramp("up")), 'rate="5"', 'rate="5" quantity="120"'),
    "TOD003": changing(_technical(_ramp("up")), ' quantity="200"', ""),
    "TOD004": changing(_technical(_ramp("up"), _ramp("down")), "down", "up"),
    "TOD005": changing(_CHOICE, 'set_number="1"', 'set_number="2"'),
}
