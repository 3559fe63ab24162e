"""What knows no market: findings and rules as types, errors, the clock, and users' files."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.core import shapes
else:
    __getattr__ = on_first_use(__name__, "shapes")
