"""A passing and a failing example of every rule, for `isem rules` and the tests."""

from isem_emulator.aeso import examples as aeso
from isem_emulator.ieso import examples as ieso
from isem_emulator.registration import examples as registration
from isem_emulator.reports import examples as reports
from isem_emulator.rules.examples import common, notifications, offers, standing, technical
from isem_emulator.rules.examples.example import Example

EXAMPLES: dict[str, Example] = {
    **common.EXAMPLES,
    **offers.EXAMPLES,
    **standing.EXAMPLES,
    **technical.EXAMPLES,
    **notifications.EXAMPLES,
    **reports.EXAMPLES,
    **registration.EXAMPLES,
    **aeso.EXAMPLES,
    **ieso.EXAMPLES,
}
