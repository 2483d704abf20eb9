"""No answer of a program is taken for another design's."""

import signal
import sys

import pytest

from support import own, rows_of, start, study, wait_until

PROGRAM = """
import json, os, sys, time
def say(**values):
    print(json.dumps(values), flush=True)
{before}
for i, line in enumerate(sys.stdin):
    x = json.loads(line)["x"]
    {inside}
    say(f1=x, f2=2 - x)
    {after}
"""
PLAIN = [sys.executable, "sim.py"]
# Here `cat` takes each design as soon as it is sent, whatever the program is doing.
READS_AHEAD = ["sh", "-c", f"cat | {sys.executable} sim.py"]
WARNS = "if i == 3: say(error='coarse mesh')\n    time.sleep(0.05)"


def prepare(write, command, before="", inside="", after="", evaluations=8):
    write("sim.py", PROGRAM.format(before=before, inside=inside, after=after))
    write("s.yaml", study(own(command=command), evaluations=evaluations))


def recorded(cli):
    rows = rows_of(cli("export", "out", "--history").stdout)
    return [(row["x"], row["f1"]) for row in rows]


@pytest.mark.parametrize(
    ("command", "parts"),
    [
        (PLAIN, {"inside": WARNS}),
        (PLAIN, {"after": "if i == 3: time.sleep(0.3); say(f1=x, f2=0)"}),
        (PLAIN, {"after": "if i == 7: time.sleep(0.3); say(f1=x, f2=0)"}),
        (READS_AHEAD, {"before": "time.sleep(0.2); say(status='ready')"}),
        (READS_AHEAD, {"after": "if i == 3: time.sleep(0.1); say(f1=x, f2=0)"}),
    ],
    ids=["warning", "late", "late and last", "banner in a pipeline", "late in a pipeline"],
)
def test_a_surplus_answer_fails_the_run_and_leaves_nothing_recorded(cli, write, command, parts):
    prepare(write, command, **parts)
    assert "more answers" in cli("run", "s.yaml", "--out", "out", status=1).stderr
    assert not recorded(cli)


def test_the_last_answer_of_a_slow_program_that_is_one_behind_is_waited_for(cli, write):
    twice = "if i == 1: time.sleep(0.2); say(f1=x, f2=0)"
    prepare(write, READS_AHEAD, inside="time.sleep(1.5 * (i > 1))", after=twice, evaluations=4)
    assert "more answers" in cli("run", "s.yaml", "--out", "out", status=1).stderr


def test_a_banner_and_a_farewell_are_no_answers(cli, write):
    banner = "time.sleep(0.2); say(status='ready', error=None)"
    prepare(write, PLAIN, before=banner, inside="print('meshing')", after="say(done=i)")
    cli("run", "s.yaml", "--out", "out")
    assert [x == f1 for x, f1 in recorded(cli)] == [True] * 8


@pytest.mark.parametrize("command", [PLAIN, READS_AHEAD], ids=["plain", "pipeline"])
def test_ctrl_c_keeps_no_shifted_answer(cli, write, tmp_path, command):
    hold = "if i == 6: open('@TMP@/.held', 'w'); time.sleep(999)"
    prepare(write, command, inside=WARNS, after=hold, evaluations=12)
    with start(tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as run:
        wait_until(lambda: run.poll() is not None or (tmp_path / ".held").exists())
        run.send_signal(signal.SIGINT)
        run.communicate()
    assert all(x == f1 for x, f1 in recorded(cli))
