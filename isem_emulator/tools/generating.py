"""Rewrites the files that are generated from the code. `make docs` runs it."""

from isem_emulator.assembly import migrations, rule_pages
from isem_emulator.assembly.services import SERVICES, SNAPSHOT
from isem_emulator.core.resources import SAMPLES, WSDL
from isem_emulator.tools.market_wsdl import market_wsdl
from isem_emulator.tools.replay.rule_scenarios import FOLDER, rule_scenarios

if __name__ == "__main__":
    (WSDL / "market.wsdl").write_bytes(market_wsdl())
    SNAPSHOT.write_bytes(migrations.snapshot(SERVICES).encode())
    (SAMPLES.parent / "docs/rules.md").write_bytes(f"{rule_pages.markdown()}\n".encode())
    for stale in FOLDER.glob("*.toml"):
        stale.unlink()
    for name, text in rule_scenarios().items():
        (FOLDER / name).write_bytes(text.encode())
