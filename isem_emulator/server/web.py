"""The Flask application: everything that is not SOAP."""

from flask import Flask

from isem_emulator.server.control import control


def create_web() -> Flask:
    app = Flask(__name__, static_folder=None)
    app.register_blueprint(control)
    return app
