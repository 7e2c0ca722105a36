"""Keep users' text as text in CSV, LaTeX and Markdown, and keep the machine's paths out."""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_QUOTED_PATH = re.compile(r"""(?<=["'])(?:/|[A-Za-z]:\\)[^"'\n<>]*[/\\]""")
_BARE_PATH = re.compile(r"""(?<![^\s=,(\[])(?:/|[A-Za-z]:\\)[^\s"'<>,]*[/\\]""")

_GREEK = "αβγδεϵζηθϑικλμνξπρςστυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ"
_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi rho varsigma sigma tau upsilon varphi phi chi psi omega "
    "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    # Braces stop ligatures, and stop `[` or `*` from being read as an argument of `\\`.
    **{char: "{" + char + "}" for char in "[]*-"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "…": r"\dots{}",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "−": "$-$",
    "·": r"$\cdot$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "‖": r"$\|$",
    "—": "---",
    "’": "'",
    "“": "``",
    "”": "''",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "µ": r"$\mu$",
    **{char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{char: f"$^{digit}$" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"$\\{name}$" for char, name in zip(_GREEK, _GREEK_NAMES.split(), strict=True)},
    # TeX has no command for a Greek letter that looks like a Latin one.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def printable(text: str) -> str:
    """Replace control characters and lone surrogates, which no output format can hold."""
    return _UNPRINTABLE.sub("\ufffd", re.sub("\r\n?", "\n", text))


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def without_paths(text: str) -> str:
    """Cut every absolute path down to its last part, since reports get published."""
    return _BARE_PATH.sub("…/", _QUOTED_PATH.sub("…/", text))


def latex(text: str) -> str:
    """Text that pdfLaTeX sets without a package. Other scripts appear as code points."""
    return re.sub(r"-(?=-)|[^ a-zA-Z0-9.,-]", _latex_character, one_line(text))


def _latex_character(match: re.Match[str]) -> str:
    char = match.group()
    if char in _LATEX or char.isascii():
        return _LATEX.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"


def markdown(text: str) -> str:
    """Escape what Markdown would interpret; `a_b`, `[1, 2]` and a last `(**)` are safe as is."""
    text = one_line(text).replace("&", "&amp;").replace("<", "&lt;")
    body = text.removesuffix(" (**)")
    special = r"[\\`|$~*]|\](?=\()|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", body) + text[len(body) :]


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = printable(value)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_text(frame: pd.DataFrame) -> str:
    """CSV in which an apostrophe precedes any text that a spreadsheet would run as a formula."""
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_cell))
    return safe.rename(columns=_cell).to_csv(index=False, lineterminator="\n")
