"""Examples of the rules about registration."""

from isem_emulator.services.example import Example, changing, element


def _document(*datasets: str) -> str:
    sender = 'participant_name="PT_900001" user_name="TRADER1" mode="NORMAL"'
    return element("registration_data", "", element("registration_submit", sender, *datasets))


def _dataset(tag: str, attributes: str) -> str:
    return _document(element(tag, f'{attributes} version_no="1.0"'))


def _access(user_name: str) -> str:
    flags = 'trading="true" reports="true" registration="true"'
    return _dataset("system_access", f'user_name="{user_name}" {flags}')


_USER = _dataset("user", 'user_name="TRADER3"')
_VALIDITY = _dataset("participant_validity", 'valid_from="2026-01-01" valid_to="2027-01-13"')
_BANK = _dataset("bank_data", 'account_name="Demo" iban="IE23DEMO90000112345678" currency="EUR"')

EXAMPLES: dict[str, Example] = {
    "REG001": changing(_USER, "TRADER1", "VIEWER1"),
    "REG002": changing(_USER, "TRADER3", "TRADER/3"),
    "REG003": Example(_access("VIEWER1"), _access("TRADER2")),
    "REG004": changing(_access("TRADER1"), 'registration="true"', 'registration="false"'),
    "REG005": changing(_VALIDITY, "2026-01-01", "2027-01-14"),
    "REG006": changing(_VALIDITY, "2027-01-13", "2027-01-12"),
    "REG007": changing(_BANK, "5678", "5687"),
    "REG008": Example(_access("VIEWER1"), _USER),
    "REG009": changing(_USER.replace("TRADER3", "TRADER4"), "TRADER4", "TRADER3")._replace(
        given=(_USER,)
    ),
    "REG010": Example(_access("VIEWER1"), _access("TRADER3"), given=(_USER,)),
}
