"""What the registration tests share."""

from support import SAMPLES, Market

from isem_emulator.documents import registration as documents
from isem_emulator.documents.parsing import parse, serialise
from isem_emulator.documents.schema import our_schema
from isem_emulator.engine.context import Request
from isem_emulator.market.registration import RegistrationQuery, SystemAccess
from isem_emulator.services.registration import datasets

FOLDER = SAMPLES / "registration"
ADMIN = ("PT_900001", "TRADER1")
RIVAL = ("PT_900002", "TRADER2")


def access(user_name, *granted):
    flags = {name: name in granted for name in ("trading", "reports", "registration")}
    return SystemAccess(user_name=user_name, **flags)


class Registrar(Market):
    """A market's registration service. Every response is checked against the XSD."""

    def post(self, document, **options):
        body = document.encode() if isinstance(document, str) else document
        root = parse(self.engine.process(Request(body, **options)).entry.response)
        assert our_schema("registration_data").violations(root) == []
        return documents.read_registration_response(root)

    def register(self, *datasets, sender=ADMIN, **options):
        root = documents.request(documents.SUBMIT, *sender, datasets)
        return self.post(serialise(root), **options)

    def ask(self, *queries, sender=ADMIN, **options):
        root = documents.request(documents.QUERY, *sender, queries)
        return self.post(serialise(root), **options)

    def held(self, *query, sender=ADMIN, **selection):
        response = self.ask(RegistrationQuery(*query, **selection), sender=sender)
        return list(response.raise_if_refused().registrations)

    def decide(self, dataset, user_name=None, approve=True):
        datasets.decide(self.engine, ADMIN[0], dataset, user_name, approve=approve)

    def establish(self, *datasets):
        self.register(*datasets).raise_if_refused()
        for each in self.pending():
            self.decide(each.dataset, each.user_name)

    def pending(self):
        with self.engine.view() as state:
            return datasets.pending(state)

    def offer(self, user_name="TRADER3", on="2027-01-15"):
        document = (FOLDER / "new_user_offer.xml").read_text("utf-8")
        return self.send(document.replace("TRADER3", user_name).replace("2027-01-15", on))
