"""Checks users' files with no server."""

from isem_emulator.validation.checking import ValidationResult, validate

__all__ = ["ValidationResult", "validate"]
