"""Examples of the rules about technical offers."""

from isem_emulator.services.example import changing, document, element, transaction


def _of(*children: str) -> str:
    return document(
        transaction("sem_gen_technical_offer", "GU_900001", *children, more='set_number="2"')
    )


def _ramp(direction: str) -> str:
    points = '<point rate="5"/>', '<point rate="8" quantity="200"/>'
    return element("ramp_rate", f'type="{direction}"', *points)


_CHOICE = document(transaction("sem_technical_offer_choice", "GU_900001", more='set_number="1"'))

EXAMPLES = {
    "TOD001": changing(
        _of('<block_loading flag="true" hot="20" warm="20" cold="15"/>'), ' cold="15"', ""
    ),
    "TOD002": changing(_of(_ramp("up")), 'rate="5"', 'rate="5" quantity="120"'),
    "TOD003": changing(_of(_ramp("up")), ' quantity="200"', ""),
    "TOD004": changing(_of(_ramp("up"), _ramp("down")), "down", "up"),
    "TOD005": changing(_CHOICE, 'set_number="1"', 'set_number="2"'),
}
