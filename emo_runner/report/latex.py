"""Tables as a LaTeX document. Each can be copied into a paper that loads booktabs and longtable."""

from collections.abc import Iterable

from emo_runner.report.model import Cell, Table

_PAGE_CHARACTERS = 165
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}
\small
"""
_SPECIAL = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a line break these would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
}


def escape(text: str) -> str:
    return "".join(map(_character, text)).replace("--", "-{}-")


def _character(character: str) -> str:
    if " " <= character <= "~" or "\xc0" <= character <= "\xff":
        return _SPECIAL.get(character, character)
    # pdfLaTeX stops at a character for which it has no glyph.
    return f"{{[}}U+{ord(character):04X}]"


def latex(tables: Iterable[Table]) -> str:
    parts = [_table(part) for table in tables for part in table.split(_PAGE_CHARACTERS)]
    return _PREAMBLE + "\n".join(parts) + "\\end{document}\n"


def _table(table: Table) -> str:
    lines = [
        rf"\begin{{longtable}}{{{'l' * len(table.header)}}}",
        rf"\caption{{{escape(table.title)}}} \\",
        r"\toprule",
        _row(map(Cell, table.header)),
        r"\midrule",
        r"\endhead",
        *map(_row, table.rows),
        *([r"\midrule", *map(_row, table.footer)] if table.footer else []),
        r"\bottomrule",
        r"\end{longtable}",
        r"\noindent " + " ".join(map(escape, table.notes)),
    ]
    return "\n".join(lines) + "\n"


def _row(row: Iterable[Cell]) -> str:
    texts = (rf"\textbf{{{escape(cell.text)}}}" if cell.best else escape(cell.text) for cell in row)
    return " & ".join(texts) + r" \\"
