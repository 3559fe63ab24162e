"""The Flask application: everything that is not SOAP."""

from flask import Flask

from isem_emulator.console.app import add_console
from isem_emulator.server.control import control
from isem_emulator.server.registrations import registrations
from isem_emulator.server.uploads import uploads


def create_web() -> Flask:
    app = Flask(__name__, static_folder=None)
    for blueprint in (control, registrations, uploads):
        app.register_blueprint(blueprint)
    add_console(app)
    return app
