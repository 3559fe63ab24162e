"""A passing and a failing example of each trading rule."""

from isem_emulator.services.trading.examples import common, notifications, offers

EXAMPLES = common.EXAMPLES | offers.EXAMPLES | notifications.EXAMPLES
