"""Short lists of a lab's measured designs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from emo_runner.analysis.picking import PickOptions, ShortList, short_list
from emo_runner.lab.findings import Findings
from emo_runner.lab.loading import load_labs


def lab_short_lists(path: Path, patterns: Sequence[str], options: PickOptions) -> list[ShortList]:
    lists = []
    for lab in load_labs(path, patterns):
        findings = Findings(lab.table)
        found = short_list(findings.pool(), options)
        notes = found.notes
        if not findings.designs.feasible.any():
            notes = ["no experiment meets the constraints yet; `emo suggest` looks for one"]
        lists.append(replace(found, notes=[*notes, findings.summary()]))
    return lists
