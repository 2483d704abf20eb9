"""Which reader a file gets."""

from collections.abc import Mapping, Sequence

from emo_runner.files.number_table import read_numbers
from emo_runner.files.points import familiar
from emo_runner.files.source import Source
from emo_runner.store.importing import (
    coco,
    dakota,
    headed,
    jmetal,
    matlab,
    moea_framework,
    optuna,
    plain,
)
from emo_runner.store.importing.contents import Contents
from emo_runner.store.importing.request import Request


def read(
    source: Source,
    request: Request,
    objectives: Sequence[str],
    variables: Sequence[str],
    suffixes: Mapping[str, str],
) -> Contents:
    """Its header may have these `objectives` and `variables`. `suffixes` tell COCO's instances
    apart."""
    if matlab.recognises(source):
        return matlab.read(source)
    if coco.recognises(source):
        return coco.read(source, suffixes)
    if moea_framework.recognises(source):
        return moea_framework.read(source, request.entries)
    table = read_numbers(source, familiar(objectives))
    names = {name.lower() for name in table.layout.header}
    if not names:
        return jmetal.read(table) if jmetal.recognises(source) else plain.read(table)
    if {"indicatorvalue", "indicator"} & names:
        raise source.error(0, "holds scores, not points; give it to `emo stats`")
    known = set(map(str.lower, objectives))
    contents = headed.read(table, known, set(map(str.lower, variables)))
    if optuna.recognises(table):
        return optuna.read(table, contents.parts)
    return dakota.read(contents, bool(known & names)) if dakota.recognises(table) else contents
