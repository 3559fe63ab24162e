import pytest
from hypothesis import HealthCheck, settings
from support import NOW, Market

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def isem_options():
    return {"now": NOW}


@pytest.fixture
def market():
    market = Market()
    yield market
    market.engine.close()
