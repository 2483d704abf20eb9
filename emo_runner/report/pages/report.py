"""The report: one HTML file, without scripts and without the network."""

import json
from collections.abc import Iterator
from importlib.metadata import version

from emo_runner.analysis.analyse import Analysis
from emo_runner.analysis.scoring import MOST_PLOTTED
from emo_runner.core.version import VERSION
from emo_runner.report.figures.model import Figure
from emo_runner.report.pages.finding import finding
from emo_runner.report.tables.html import details, escape, html_table
from emo_runner.report.tables.model import Table, budget_text, cells

# A figure with its SVG.
_Drawn = tuple[Figure, str]

_OPEN_PROBLEMS = 4
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; max-width: 76rem; margin: 0 auto;
  padding: 0 1.5rem 4rem; background: white }
nav { position: sticky; top: 0; z-index: 2; background: white; padding: .7rem 0;
  border-bottom: 1px solid #ddd }
nav a { margin-right: 1.4rem; color: #0072b2; text-decoration: none }
h2 { margin-top: 2.2rem; scroll-margin-top: 3.5rem }
.finding { border-left: 4px solid #0072b2; background: #f3f8fb; padding: .7rem 1rem;
  margin: 1rem 0 }
.warning { border-color: #d55e00; background: #fdf3ec }
.finding p, .finding ul { margin: .25rem 0 }
summary { cursor: pointer; font-weight: 600; padding: .45rem 0 }
details { border-bottom: 1px solid #eee }
.scroll { overflow: auto; max-height: 80vh }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums }
th, td { padding: .22rem .7rem; text-align: left; white-space: nowrap }
thead th { position: sticky; top: 0; background: white; box-shadow: inset 0 -1px #222 }
tbody tr:nth-child(even) { background: #f7f7f7 }
tfoot { border-top: 1px solid #222 }
.best { font-weight: 700; background: #dcecf6 }
.note, figcaption { color: #555; font-size: 13px; max-width: 52rem }
figure { display: inline-block; vertical-align: top; margin: .6rem 1.5rem 1rem 0; max-width: 100% }
svg { max-width: 100%; height: auto }
</style>
"""


def html(analysis: Analysis, tables: list[Table], figures: list[_Drawn]) -> str:
    sections = {"Finding": _findings(analysis), "Tables": map(html_table, tables)}
    if overall := [each for each in figures if each[0].problem is None]:
        sections["Overall"] = map(_figure, overall)
    if len(overall) < len(figures):
        sections["Problems"] = _problems(analysis, figures)
    sections["Method"] = _method(analysis)
    links = "".join(f'<a href="#{name.lower()}">{name}</a>' for name in sections)
    parts = [
        _HEAD,
        f"<title>{escape(analysis.name)}</title><nav>{links}</nav><h1>{escape(analysis.name)}</h1>",
    ]
    for name, content in sections.items():
        parts += [f'<h2 id="{name.lower()}">{name}</h2>', *content]
    return "\n".join([*parts, "</html>\n"])


def _findings(analysis: Analysis) -> Iterator[str]:
    for warning in analysis.warnings:
        yield f'<div class="finding warning"><p>{escape(warning)}</p></div>'
    for comparison in analysis.comparisons:
        headline, *rest = map(escape, finding(comparison))
        items = "".join(f"<li>{sentence}</li>" for sentence in rest)
        yield f'<div class="finding"><p><strong>{headline}</strong></p><ul>{items}</ul></div>'


def _figure(drawn: _Drawn) -> str:
    figure, svg = drawn
    return f"<figure>{svg}<figcaption>{escape(figure.caption)}</figcaption></figure>"


def _problems(analysis: Analysis, figures: list[_Drawn]) -> Iterator[str]:
    by_problem: dict[str, list[str]] = {}
    for figure, svg in figures:
        if figure.problem is not None:
            by_problem.setdefault(figure.problem, []).append(_figure((figure, svg)))
    for place, (problem, drawn) in enumerate(by_problem.items()):
        yield details(problem, "".join(drawn), place == 0 or len(by_problem) <= _OPEN_PROBLEMS)
    if len(analysis.comparisons[0].problems) > MOST_PLOTTED:
        yield f'<p class="note">Only the first {MOST_PLOTTED} problems are drawn.</p>'


def _method(analysis: Analysis) -> Iterator[str]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "moocore"))
    yield (
        f"<p>Analysed by emo {VERSION} with {libraries}. Each table names its reference "
        "and test.</p>"
    )
    if not analysis.folder:
        return
    manifest = analysis.folder.manifest
    yield f"<p>Run by emo {escape(manifest.version)} on {escape(manifest.platform)}.</p>"
    rows = [
        cells(
            each.label,
            each.name,
            ", ".join(
                f"{key} {json.dumps(value)}"
                for key, value in each.parameters.items()
                if value is not None
            ),
        )
        for each in manifest.solvers
    ]
    yield html_table(Table("Solvers", ["label", "solver", "parameters"], rows))
    rows = [
        cells(
            each.problem,
            f"{each.solver}: {each.choice}" if each.choice else each.solver,
            each.population or "",
            budget_text(each.evaluations, each.time_limit),
            len(each.seeds),
        )
        for each in manifest.cells
    ]
    yield html_table(
        Table("Runs", ["problem", "solver", "population", "evaluations", "seeds"], rows)
    )
