"""Run the benchmarks of one kind, or one of them with its own arguments.

python benchmarks/run.py accuracy
python benchmarks/run.py speed
python benchmarks/run.py accuracy safety 777
"""

import os
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
NEEDS_ARGUMENTS = {"against_release"}
# On small matrices, one BLAS thread is the peers' fastest setting.
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def names_of(kind):
    return sorted(path.stem for path in (FOLDER / kind).glob("[a-z]*.py"))


def run(kind, name, arguments=()):
    """Return the exit code of one benchmark. Each has its own process, and so its own memory."""
    print(f"\n==== {kind} {name}", flush=True)
    command = [sys.executable, "-P", "-m", f"{kind}.{name}", *arguments]
    return subprocess.call(command, env=os.environ | ONE_THREAD | {"PYTHONPATH": str(FOLDER)})


def main(kind=None, name=None, *arguments):
    if kind not in ("accuracy", "speed"):
        return __doc__
    if name is None:
        return max(run(kind, name) for name in names_of(kind) if name not in NEEDS_ARGUMENTS)
    if name not in names_of(kind):
        return f"The {kind} benchmarks are {', '.join(names_of(kind))}."
    return run(kind, name, arguments)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
