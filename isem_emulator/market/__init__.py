"""The market as values and arithmetic: no XML, SQL or wall clock."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.market import registration
else:
    __getattr__ = on_first_use(__name__, "registration")
