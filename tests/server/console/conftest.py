import pytest
from console_support import Console


@pytest.fixture
def console(isem):
    with Console(isem.url) as console:
        yield console
