"""The findings of `emo check`, as a table and as JUnit XML."""

import re
from xml.etree import ElementTree

from emo_runner.analysis.regression import Finding
from emo_runner.report.tables.model import Table, cells, number, p_value


def _describe(finding: Finding) -> str:
    change = f"{number(finding.before)} to {number(finding.now)}"
    return finding.detail or f"{change}, p {p_value(finding.p)}, A12 {finding.a12:.2f}"


def findings_table(findings: list[Finding]) -> Table:
    """Only what changed."""
    failures = sum(finding.fails for finding in findings)
    rows = [
        cells(each.problem, each.solver, each.indicator, each.verdict, _describe(each))
        for each in sorted(findings, key=lambda each: not each.fails)
        if each.verdict != "ok"
    ]
    return Table(
        f"{failures} of {len(findings)} comparisons fail",
        ["problem", "solver", "score", "verdict", "median"],
        rows,
        keys=4,
        notes=["Rank-sum tests against the baseline, Holm-corrected over all comparisons."],
    )


def junit(findings: list[Finding]) -> str:
    failures = sum(finding.fails for finding in findings)
    suite = ElementTree.Element(
        "testsuite", name="emo check", tests=str(len(findings)), failures=str(failures)
    )
    for each in findings:
        case = ElementTree.SubElement(
            suite, "testcase", classname=each.problem, name=f"{each.solver} {each.indicator}"
        )
        if each.fails:
            ElementTree.SubElement(case, "failure", type=each.verdict, message=_describe(each))
    text = ElementTree.tostring(suite, encoding="unicode", xml_declaration=False)
    return re.sub(r"[\x00-\x1f]", " ", text) + "\n"
