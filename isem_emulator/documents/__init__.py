"""XML to the market's values and back. Client and server share it."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.documents import att_info, mtom, reports, signatures
else:
    __getattr__ = on_first_use(__name__, "att_info", "mtom", "reports", "signatures")
