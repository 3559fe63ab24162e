"""Prints medians and ratios as a Markdown table. A missed target is reported, not an error."""

import compileall
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import isem_emulator
from benchmarks import bounds, dialects, measures, workloads
from benchmarks.measures import Bench, Row

MEASURES = measures.MEASURES | {"documents": bounds.documents, "uploads": bounds.uploads}
MEASURES["dialects"] = dialects.dialects


@click.command()
@click.argument("jar", type=click.Path(exists=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(MEASURES)))
def main(jar: Path, names: tuple[str, ...]) -> None:
    # As installing a wheel does.
    compileall.compile_dir(isem_emulator.__path__[0], quiet=1)
    real = workloads.REPORT.exists()
    day = workloads.real_day() if real else workloads.made_up(152)
    origin = f"SEMO's {workloads.REAL_DAY}" if real else "made up, as SEMO's report is not at hand"
    segments = sum(len(pn.intervals) for pn in day)
    click.echo(f"The day: {len(day)} PNs of {segments} segments, {origin}\n")
    click.echo("| Measure | Ours | Baseline | Ratio | Target |\n| --- | --- | --- | --- | --- |")
    for name in names or MEASURES:
        # Beside the jar, since the system's temporary folder may not be on disk.
        with TemporaryDirectory(dir=jar.parent) as folder:
            for row in MEASURES[name](Bench(jar, Path(folder), day)):
                click.echo(_line(row))


def _line(row: Row) -> str:
    ratio = row.ours / row.baseline
    if row.at_most:
        target = f"at most {row.at_most:g}" + (": MISSED" if ratio > row.at_most else "")
    elif row.at_least:
        target = f"at least {row.at_least:g}" + (": MISSED" if ratio < row.at_least else "")
    else:
        target = ""
    ours, baseline = (f"{float(f'{n:.3g}'):g} {row.unit}".strip() for n in (row.ours, row.baseline))
    return f"| {row.measure} | {ours} | {baseline}, {row.baseline_is} | {ratio:.2f} | {target} |"


main()
