"""The control API's calls for registrations that wait for the operator."""

from flask import Blueprint, Response

from isem_emulator.server.web_support import engine, json_reply

registrations = Blueprint("registrations", __name__, url_prefix="/_isem/registrations")


@registrations.get("")
def list_pending() -> Response:
    # On first use, as the service itself: the other control calls should not pay for it.
    from isem_emulator.registration.approval import pending

    with engine().view() as state:
        return json_reply({"pending": [each._asdict() for each in pending(state)]})


@registrations.post("/<participant_name>/<dataset>/<any(approve, reject):verb>")
@registrations.post("/<participant_name>/<dataset>/<user_name>/<any(approve, reject):verb>")
def decide(
    participant_name: str, dataset: str, verb: str, user_name: str | None = None
) -> Response:
    from isem_emulator.registration import approval

    key = participant_name, dataset, user_name
    approval.decide(engine(), *key, approve=verb == "approve", channel="control")
    return json_reply(
        {
            "participant_name": participant_name,
            "dataset": dataset,
            "user_name": user_name,
            "status": "APPROVED" if verb == "approve" else "NON_APPROVED",
        }
    )
