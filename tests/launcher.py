"""Starts `emo` as a fork of a process that has imported it, since the imports take most of a short
command's time. It reads a request per line, and answers with the exit status."""

import importlib
import json
import os
import signal
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
for name in ("__main__", "cli.app", "loading.experiment", "execution.study", "analysis.analyse"):
    importlib.import_module(f"emo_runner.{name}")
for name in ("emo_runner.analysis.picking", "emo_runner.cli.progress", "numpy.ma", "numpy.random"):
    importlib.import_module(name)

for line in sys.stdin:
    request = json.loads(line)
    if not (child := os.fork()):
        break
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
else:
    sys.exit()

for descriptor, path in enumerate([os.devnull, *request["outputs"]]):
    os.dup2(opened := os.open(path, os.O_RDWR | os.O_APPEND), descriptor)
    os.close(opened)
os.chdir(request["folder"])
os.environ.clear()
os.environ.update(request["environment"])
sys.path[0], sys.argv = os.getcwd(), ["emo", *request["arguments"]]
signal.alarm(300)
sys.modules["emo_runner.__main__"].main()
