"""How the CPU time and memory of `bedside analyze` grow with the length and with the number of beds.

    python benchmarks/scale.py DATA/mitdb/100

A WFDB record is set beside itself ten times over, end to end and on ten beds.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import wfdb

from bedside.evaluation.report import Report, Row, Table

TIMES = 10
_RUNS = 3  # of each: the cheapest is the least disturbed


def cost(*arguments: str | Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes. The kernel's peak would count this process, so it is sampled."""
    command = [sys.executable, "-m", "bedside", "analyze", *map(str, arguments)]
    before, peak = resource.getrusage(resource.RUSAGE_CHILDREN), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
        while run.poll() is None:
            time.sleep(0.02)
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, psutil.Process(run.pid).memory_info().rss)
    if run.returncode:
        raise subprocess.CalledProcessError(run.returncode, command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak / 2**20


def repeated(record: Path, times: int, folder: str) -> Path:
    read, name = wfdb.rdrecord(str(record)), f"times{times}"
    samples = np.tile(read.p_signal, (times, 1))
    wfdb.wrsamp(name, read.fs, read.units, read.sig_name, samples, fmt=["16"] * read.n_sig, write_dir=folder)
    return Path(folder, name)


def compare(record: Path) -> Report:
    with tempfile.TemporaryDirectory() as folder:
        once, long = repeated(record, 1, folder), repeated(record, TIMES, folder)
        cases: dict[str, list[str | Path]] = {
            "start-up alone": [once, "--duration=1"],
            "the record": [once],
            f"{TIMES} times the length": [long],
            f"{TIMES} times the beds": [once] * TIMES,
        }
        rounds = [[cost(*arguments) for arguments in cases.values()] for _ in range(_RUNS)]
    costs = [min(runs) for runs in zip(*rounds, strict=True)]
    (start_up_s, _), (unit_s, _), *_ = costs
    rows: list[Row] = [
        {
            "run": name,
            "CPU ratio": cpu_s / unit_s,
            "less start-up": (cpu_s - start_up_s) / (unit_s - start_up_s),
            "MB": round(megabytes),
        }
        for name, (cpu_s, megabytes) in zip(cases, costs, strict=True)
    ]
    return Report([Table("Against the record", rows)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("record", type=Path)
    compare(parser.parse_args().record).print()


if __name__ == "__main__":
    main()
