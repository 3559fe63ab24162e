"""A passing and a failing example of each trading rule."""

from isem_emulator.services.trading.examples import (
    common,
    notifications,
    offers,
    standing,
    technical,
)

EXAMPLES = {
    code: example
    for module in (common, offers, standing, technical, notifications)
    for code, example in module.EXAMPLES.items()
}
