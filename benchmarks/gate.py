"""How often the regression gate cries wolf, and what it catches."""

import re
import tempfile
from pathlib import Path

import emo_runner as emo
from benchmarks.measure import heading, row
from emo_runner.analysis.regression import check

ROOT = Path(__file__).parent.parent
TRIALS, SEEDS = 20, 15


def _failures(text: str) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        config = Path(name, "regression.yaml")
        config.write_text(text)
        findings = check(emo.run(config, name), ROOT / "results" / "baseline", 0.05, 0.71, 2, print)
    return [finding.solver for finding in findings if finding.fails]


def main() -> None:
    text = (ROOT / "configs" / "regression.yaml").read_text()
    seed_sets = [list(range(1000 * trial, 1000 * trial + SEEDS)) for trial in range(1, TRIALS + 1)]
    alarms = [_failures(text.replace(f"seeds: {SEEDS}", f"seeds: {seeds}")) for seeds in seed_sets]
    broken = re.sub(
        r"(?m)^solvers: \[nsga2,", "solvers: [{name: nsga2, mutation_probability: 0},", text
    )
    heading("The regression gate", "trial", "outcome")
    row(
        f"{TRIALS} fresh sets of seeds",
        f"{sum(map(bool, alarms))} false alarms {[each for each in alarms if each] or ''}",
    )
    row("nsga2 without mutation", f"fails: {_failures(broken)}")
