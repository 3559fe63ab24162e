"""What every generated page is made of."""

from collections.abc import Iterable, Sequence


def page(title: str, source: str, blocks: Iterable[str]) -> str:
    notice = f"This page is generated from {source} by `make docs`. Do not edit it."
    return "\n\n".join([f"# {title}", notice, *filter(None, blocks)]) + "\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Gives a Markdown table, or nothing if there are no rows."""
    lines = [[one_line(cell).replace("|", r"\|") for cell in row] for row in rows]
    whole = [headings, ["---"] * len(headings), *lines] if lines else []
    return "\n".join(f"| {' | '.join(line)} |" for line in whole)


def one_line(text: str) -> str:
    return " ".join(text.split())


def code(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)
