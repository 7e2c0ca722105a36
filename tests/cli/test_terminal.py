import io
import sys

import pandas as pd

from trbbench.cli.terminal import Terminal
from trbbench.experiment.lookup import find_solver


def test_users_text_stays_text_on_a_terminal_that_has_only_ascii(monkeypatch, tmp_path):
    label = find_solver({"name": "trb", "label": "[/b]ë👩\u200d🔬"}, tmp_path).label
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    Terminal().say(label + "\x1b")
    Terminal().frame(pd.DataFrame({"solver": [label], "runs": [1]}))
    output = stream.buffer.getvalue()
    assert output.count(rb"[/b]\xeb") == 2 and b"\x1b" not in output


def test_a_wide_summary_is_split_and_no_word_is_broken(capsys):
    columns = {f"column-number-{i}": [1000 + i] for i in range(30)}
    Terminal().frame(pd.DataFrame({"solver": ["bobyqa"], **columns}))
    words = capsys.readouterr().out.split()
    assert words.count("bobyqa") == 3
    assert {*columns, *(str(value) for (value,) in columns.values())} <= set(words)
