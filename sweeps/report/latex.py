"""Tables as LaTeX, for `\\input` into a document that loads booktabs and longtable."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from sweeps.report.table import Table
from sweeps.text import printable

_MOST_ROWS_IN_A_FLOAT = 36
_ESCAPES = {
    **{char: rf"\{char}" for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]*`"},  # these would change the command before them
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "-": "-{}",
    "±": r"$\pm$",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def as_latex(table: Table, sweep: str) -> str:
    """The label holds the name of the `sweep`, so that one document can show several."""
    label = re.sub(r"[^A-Za-z0-9]+", "-", f"{sweep}-{table.name}")
    alignment = "@{}" + "".join("r" if c.numeric else "l" for c in table.columns) + "@{}"
    caption = rf"\caption{{{escaped(table.title)}}}\label{{tab:{label}}}"
    head, body = [r"\toprule", *_head(table), r"\midrule"], [*_body(table), r"\bottomrule"]
    notes = escaped(" ".join(table.notes))
    style = r"\footnotesize\setlength{\tabcolsep}{4pt}"
    if len(table) > _MOST_ROWS_IN_A_FLOAT:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            rf"\begingroup{style}",
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"{caption}\\",
            *[*head, r"\endfirsthead", *head, r"\endhead", *body],
            r"\end{longtable}",
            rf"\noindent {notes}\par\endgroup",
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs}",
            r"\begin{table}[htbp]",
            caption,
            rf"\centering\smallskip{style}",
            rf"\begin{{tabular}}{{{alignment}}}",
            *[*head, *body],
            r"\end{tabular}",
            rf"\par\smallskip\parbox{{\linewidth}}{{{notes}}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def escaped(text: str) -> str:
    """`text` in plain ASCII. A character that pdfLaTeX may lack is written as its code point."""
    return "".join(map(_escaped_character, unicodedata.normalize("NFC", printable(text))))


def _escaped_character(char: str) -> str:
    if char in _ESCAPES or char.isascii():
        return _ESCAPES.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    letter, accent = parts[0], _ACCENTS.get(parts[1:])
    if accent and letter.isascii() and letter.isalpha():
        return rf"\{accent}{{{letter}}}"
    return f"(U+{ord(char):04X})"


def _head(table: Table) -> Iterator[str]:
    if spans := table.spans():
        cells, rules, start = [], [], 1
        for text, count in spans:
            cells.append(
                rf"\multicolumn{{{count}}}{{{'c' if count > 1 else 'r'}}}{{{escaped(text)}}}"
            )
            if text and count > 1:
                rules.append(rf"\cmidrule(lr){{{start}-{start + count - 1}}}")
            start += count
        yield " & ".join(cells) + r" \\" + "".join(rules)
    yield _row(table.headers())


def _body(table: Table) -> Iterator[str]:
    for index, (heading, rows) in enumerate(table.body()):
        if heading:
            title = (
                rf"\multicolumn{{{len(table.columns)}}}{{@{{}}l}}{{\emph{{{escaped(heading)}}}}}"
            )
            yield r"\addlinespace" * (index > 0) + title + r" \\*"
        yield from map(_row, rows)


def _row(texts: Sequence[str]) -> str:
    # The braces keep a leading parenthesis from being read as an argument of a rule.
    return "{}" + " & ".join(map(escaped, texts)) + r" \\"
