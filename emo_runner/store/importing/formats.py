"""Which reader a file gets."""

from collections.abc import Sequence

from emo_runner.files.points import familiar
from emo_runner.files.sheet import Sheet
from emo_runner.files.source import Source
from emo_runner.store.importing import coco, headed, jmetal, matlab, moea_framework, optuna, plain
from emo_runner.store.importing.contents import Contents


def read(source: Source, objectives: Sequence[str], variables: Sequence[str]) -> Contents:
    """Its header may have these names."""
    if matlab.recognises(source):
        return matlab.read(source)
    if source.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise source.error(0, "is a workbook or an archive; save the points as CSV")
    if coco.recognises(source):
        return coco.read(source)
    if moea_framework.recognises(source):
        return moea_framework.read(source)
    sheet = Sheet.read(source, familiar(objectives))
    if not sheet.layout.header:
        return jmetal.read(sheet) if jmetal.recognises(source) else plain.read(sheet)
    if {"indicatorvalue", "indicator"} & {name.lower() for name in sheet.layout.header}:
        raise source.error(0, "holds scores, not points; give it to `emo stats`")
    table = headed.read(sheet, set(map(str.lower, objectives)), set(map(str.lower, variables)))
    return optuna.read(sheet, table.parts) if optuna.recognises(sheet) else table
