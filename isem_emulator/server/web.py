"""The Flask applications: everything that is not SOAP."""

from collections.abc import Iterable
from functools import cache
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask

from isem_emulator.server.control import control
from isem_emulator.server.registrations import registrations
from isem_emulator.server.uploads import uploads


def create_web() -> Flask:
    app = Flask(__name__, static_folder=None)
    for blueprint in (control, registrations, uploads):
        app.register_blueprint(blueprint)
    api = app.wsgi_app

    @cache
    def console() -> Flask:
        # It loads every rule and report, which a test that only moves the clock never needs.
        from isem_emulator.console.app import create_console

        return create_console()

    def route(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        is_page = environ["PATH_INFO"].lstrip("/").partition("/")[0] in ("", "console")
        return (console() if is_page else api)(environ, start_response)

    app.wsgi_app = route  # type: ignore[method-assign]
    return app
