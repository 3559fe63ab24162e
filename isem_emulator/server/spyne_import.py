"""Makes spyne 2.14 importable without harm. Import this module before spyne.

Its vendored `six` serves `six.moves` through an importer protocol that Python 3.12 removed, and
that makes 3.11 warn at other people's imports. Our finder takes that importer's place.
"""

import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_SIX = "spyne.util.six"


class _MovesFinder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(f"{_SIX}.moves") and name in self._known():
            loader: Any = self
            return ModuleSpec(name, loader, is_package=True)
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # Forwarding leaves the real module, such as collections.abc, as it is.
        moved = self._known()[module.__name__]
        vars(module)["__getattr__"] = lambda name: getattr(moved, name)

    def _known(self) -> dict[str, object]:
        return dict(sys.modules[_SIX]._importer.known_modules)


sys.meta_path.append(_MovesFinder())

# Its own use of old modules must not fail a user's tests that run with `-W error`.
with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import spyne.protocol.soap
    import spyne.server  # noqa: F401

sys.meta_path[:] = [each for each in sys.meta_path if type(each).__module__ != _SIX]
