"""A passing and a failing example of every rule, for `isem rules` and the tests."""

from isem_emulator.rules.examples import common, notifications, offers, standing, technical
from isem_emulator.rules.examples.example import Example

EXAMPLES: dict[str, Example] = {
    **common.EXAMPLES,
    **offers.EXAMPLES,
    **standing.EXAMPLES,
    **technical.EXAMPLES,
    **notifications.EXAMPLES,
}
