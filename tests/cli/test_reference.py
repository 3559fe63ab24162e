import re

import pytest
from support import ROOT

from isem_emulator.cli.reference import pages


@pytest.fixture(scope="module")
def generated():
    return pages()


def test_each_generated_page_is_current_and_says_that_it_is_generated(generated):
    for name, text in generated.items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, f"{name}: run make docs"
        assert text.splitlines()[2].startswith("This page is generated")


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("commands.md", ["`--port ", "`8080`", "`ISEM_PORT`"]),
        ("commands.md", ["## isem operator clock"]),
        ("control-api.md", ["`GET transactions`", "integer from 1 to 1000, by default `50`"]),
        ("settings.md", ["`ieso.price_cap`", "`2000`"]),
        ("report-list.md", ["`PUB_DailyFinalPhysicalNotifications`", "09:15 UTC on D+1"]),
        ("report-list.md", ["`PUB_5MinImbalPrc`", "18 minutes after each 5-minute period"]),
        ("python-names.md", ["`market_submit(trading_date, *transactions)`"]),
    ],
)
def test_a_page_has_its_facts_on_one_line(generated, name, cells):
    assert re.search(".*".join(map(re.escape, cells)), generated[name])
