"""The record is kept by default, says what it lacks, and reports its damage."""

import os
import signal
import sys

import pytest

import emo_runner as emo
from support import fingerprint, model, own, program, rows_of, start, study, wait_until

COUNTS = """with open('@TMP@/.signals/calls', 'a') as log:
        print(end=".", file=log, flush=True)
        while log.tell() == 10 and os.path.exists('@TMP@/.signals/hold'): time.sleep(0.01)"""
PYMOO = """
from pymoo.core.problem import ElementwiseProblem
class Mine(ElementwiseProblem):
    def _evaluate(self, x, out):
        out["F"] = list(evaluate({"x": x[0]}).values())
problem = Mine(n_var=1, n_obj=2)
"""
FORMS = {
    "python": own(python="m.py:evaluate"),
    "program": own(command=[sys.executable, "sim.py"]),
    "pymoo": {"label": "p", "variables": {"x": [0, 1]}, "pymoo": "theirs.py:problem"},
}


@pytest.mark.parametrize("form", FORMS)
def test_ctrl_c_loses_only_the_evaluation_in_flight(cli, write, tmp_path, form):
    write("m.py", model("import os, time", 1, COUNTS))
    write("sim.py", program("import os, time", 1, COUNTS))
    write("theirs.py", model("import os, time", 1, COUNTS) + PYMOO)
    write("s.yaml", study(FORMS[form], evaluations=12, population=12))
    calls, hold = write(".signals/calls", ""), write(".signals/hold", "")
    with start(tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as run:
        wait_until(lambda: len(calls.read_text()) == 10)
        run.send_signal(signal.SIGINT)
        run.communicate()
    assert len(rows_of(cli("export", "out", "--history").stdout)) == 9
    hold.unlink()
    assert "damaged" not in cli("run", "s.yaml", "--out", "out").stderr
    # A program may have read the file that is now gone, so one design is repeated.
    assert len(calls.read_text()) == (14 if form == "program" else 13)


def test_journal_false_keeps_no_record(cli, write, tmp_path):
    write("m.py", model(scale=1))
    write("s.yaml", study(FORMS["python"] | {"journal": False}))
    cli("run", "s.yaml", "--out", "out")
    assert not list((tmp_path / "out").rglob("*.log"))
    assert "journal: true" in cli("export", "out", "--history", status=2).stderr


def test_the_pause_for_a_quick_model_changes_no_result_and_is_owned_up_to(cli, write, tmp_path):
    write("m.py", model(scale=1))
    for out, keys in (("out", {}), ("all", {"journal": True}), ("none", {"journal": False})):
        entry = own(python="m.py:evaluate", vectorized=True, **keys)
        emo.run(write("s.yaml", study(entry, evaluations=20_000, population=500)), tmp_path / out)
        assert fingerprint(tmp_path / out) == fingerprint(tmp_path / "out")
    assert len(rows_of(cli("export", "all", "--history").stdout)) == 20_000
    (log,) = (tmp_path / "out").rglob("*.log")
    for lost_bytes in (0, 8):  # a killed run's log has no mark at its end
        os.truncate(log, log.stat().st_size - lost_bytes)
        exported = cli("export", "out", "--history")
        assert 2000 <= len(rows_of(exported.stdout)) < 20_000
        assert "only its first evaluations" in exported.stderr
        assert "only its first evaluations" in cli("pick", "out", "--history", status=2).stderr


def flipped(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place:][1:]


# An entry of this model takes so many bytes.
ENTRY = 7 * 8
DAMAGES = {
    "a value": lambda content: flipped(content, -3 * ENTRY + 24),
    "the last byte": lambda content: flipped(content, -1),
    "a name in the header": lambda content: content.replace(b'"f2"', b'"f3"'),
    "the header's start": lambda content: flipped(content, 0),
    "cut within an entry": lambda content: content[: -3 * ENTRY - 5],
    "cut between entries": lambda content: content[: -3 * ENTRY],
    "cut within the header": lambda content: content[:20],
    "emptied": lambda content: b"",
}


def test_damage_is_reported_with_the_file(cli, write, tmp_path):
    write("m.py", model(scale=1))
    write("s.yaml", study(FORMS["python"], seeds=len(DAMAGES) + 1))
    cli("run", "s.yaml", "--out", "out")
    intact, *logs = (tmp_path / "out").rglob("*.log")
    for log, damage in zip(logs, DAMAGES.values(), strict=True):
        log.write_bytes(damage(log.read_bytes()))
    exported = cli("export", "out", "--history")
    for row in rows_of(exported.stdout):
        assert float(row["f2"]) == 2 - float(row["x"])
    picked = cli("pick", "out", "--history")
    longer = cli("run", "s.yaml", "--out", "out", "--evaluations", 16, "--seeds", 1)
    for said in (exported.stderr, picked.stderr, longer.stderr):
        missed = [name for name, log in zip(DAMAGES, logs, strict=True) if log.name not in said]
        assert (missed, intact.name in said) == ([], False)
