import io
import sys

from trbbench.cli.terminal import Terminal
from trbbench.experiment.lookup import find_solver


def test_users_text_stays_text_on_a_terminal_that_has_only_ascii(monkeypatch, tmp_path):
    label = find_solver({"name": "trb", "label": "[/b]ë👩\u200d🔬"}, tmp_path).label
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    Terminal().say(label + "\x1b")
    Terminal().table(["solver", "runs"], [[label, 1]])
    output = stream.buffer.getvalue()
    assert output.count(rb"[/b]\xeb") == 2 and b"\x1b" not in output
