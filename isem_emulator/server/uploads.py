from flask import Blueprint

uploads = Blueprint("uploads", __name__)
