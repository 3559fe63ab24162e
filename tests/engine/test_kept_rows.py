import sqlite3
from contextlib import closing

import pytest

from isem_emulator.engine.store import Format, Store
from isem_emulator.engine.tables import Table

FORMAT = Format(1, "CREATE TABLE t (name TEXT PRIMARY KEY, data TEXT)", lambda *_: None)
TABLE = Table("t", ("name",), tuple[int, ...], ())


def test_a_kept_value_is_given_back_only_while_the_row_holds_it(tmp_path):
    with closing(Store(FORMAT, tmp_path / "db")) as store:
        value = (1, 2)
        TABLE.put(store, value, "a", keep=True)
        assert TABLE.get(store, "a") is value
        assert TABLE.get(store, "b") == ()

        def rolled_back():
            with store.transaction():
                TABLE.put(store, (3,), "a", keep=True)
                raise KeyError

        with pytest.raises(KeyError):
            rolled_back()
        assert TABLE.get(store, "a") == (1, 2)

        TABLE.put(store, (4,), "a", keep=True)
        with closing(sqlite3.connect(tmp_path / "db")) as other, other:
            other.execute("UPDATE t SET data = '[5]'")
        assert TABLE.get(store, "a") == (5,)
