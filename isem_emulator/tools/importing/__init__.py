"""Tables in and out: submissions and registries from users' files, and queries' data as rows."""

from typing import TYPE_CHECKING

from isem_emulator.core.lazy import on_first_use

if TYPE_CHECKING:
    from isem_emulator.tools.importing import workbooks
else:
    __getattr__ = on_first_use(__name__, "workbooks")
