"""What users see of a comparison."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class Tables:
    """Each is a list of rows, with the columns of the CSV file of its name under stats/."""

    indicators: list[dict[str, Any]]
    summary: list[dict[str, Any]]
    pairwise: list[dict[str, Any]]
    ranks: list[dict[str, Any]]
    friedman: list[dict[str, Any]]

    def __repr__(self) -> str:
        sizes = (f"{name} ({len(rows)} rows)" for name, rows in vars(self).items())
        return f"<Tables: {', '.join(sizes)}>"
