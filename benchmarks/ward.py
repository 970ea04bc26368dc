"""Latency, CPU and memory of the live monitor against the number of beds.

    python benchmarks/ward.py 1 16 64 128 --plot docs/ward.svg

Each count is one `bedside demo --headless`, measured from its event log and its processes.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from bedside import outputs
from bedside.evaluation.report import Report, Row, Table
from bedside.pages import charts

TARGET_MS = 150


def measure(beds: int, duration_s: float) -> tuple[Row, Row]:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "events.jsonl"
        options = ["--beds", str(beds), "--duration", str(duration_s), "--events", str(log), "--headless"]
        run = subprocess.Popen(
            [sys.executable, "-m", "bedside", "demo", *options], stdout=subprocess.PIPE, text=True
        )
        while run.poll() is None and not (log.exists() and b'"beat"' in log.read_bytes()):
            time.sleep(0.1)
        main = psutil.Process(run.pid)
        processes = {"main": main, **{child.cmdline()[5]: child for child in main.children()}}
        before, started = {name: _cpu_s(p) for name, p in processes.items()}, time.monotonic()
        with suppress(subprocess.TimeoutExpired):
            run.communicate(timeout=duration_s - 5)
        share, megabytes = dict.fromkeys(processes, 0.0), 0.0
        for name, process in processes.items():
            with suppress(psutil.NoSuchProcess):
                share[name] = 100 * (_cpu_s(process) - before[name]) / (time.monotonic() - started)
                megabytes += getattr(info := process.memory_full_info(), "pss", info.uss) / 2**20
        printed, _ = run.communicate()
        events = [json.loads(line) for line in log.read_text().splitlines()]
    late_ms = [
        1000 * (e["t_seen"] - e["t_emit"]) for e in events if e["topic"] in ("beat", "vitals", "alarm")
    ]
    verdicts = Counter(e["verdict"] for e in events if e["topic"] == "timing")
    down = any(e.get("condition") == "service_down" for e in events)
    row: Row = {
        "beds": beds,
        "median ms": float(np.median(late_ms)),
        "p99 ms": float(np.percentile(late_ms, 99)),
        "in time": f"{verdicts['pass']} of {verdicts.total()}",
        "messages lost": "some" if "were lost" in printed else "none",
        "service_down": "raised" if down else "no",
        "% of a core": sum(share.values()),
        "MB": round(megabytes),
    }
    return row, {"beds": beds, **share}


def _cpu_s(process: psutil.Process) -> float:
    times = process.cpu_times()
    return float(times.user + times.system)


def plot(rows: list[Row], path: Path) -> None:
    def column(name: str) -> list[float]:
        return [float(row[name] or 0) for row in rows]

    with charts.chart(8, 2.8) as figure:
        figure.set_layout_engine("constrained")
        latency, memory = figure.subplots(1, 2)
        for name, colour in (("p99 ms", charts.BAD), ("median ms", charts.NOTE)):
            latency.loglog(column("beds"), column(name), "o-", color=colour, label=name.split()[0])
        latency.axhline(TARGET_MS, color=charts.MUTED, linestyle="--", label=f"{TARGET_MS} ms")
        latency.legend()
        latency.set(ylabel="t_seen less t_emit, ms")
        latency.yaxis.set_major_formatter("{x:g}")
        latency.yaxis.set_minor_formatter("")
        memory.semilogx(column("beds"), column("MB"), "o-", color=charts.INK)
        memory.set(ylabel="memory of all processes, MB", ylim=(0, None))
        for axes in (latency, memory):
            axes.set_xticks(column("beds"), [str(row["beds"]) for row in rows])
            axes.set(xlabel="beds")
            axes.minorticks_off()
        outputs.write(path, "--plot", [], charts.starts(path, "--plot"), charts.image(figure, path.suffix))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("beds", type=int, nargs="*", default=[1, 16, 64])
    parser.add_argument("--duration", type=float, default=40)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    rows, shares = zip(*(measure(beds, arguments.duration) for beds in arguments.beds), strict=True)
    Report([Table("A live ward", rows), Table("Percent of a core, by process", shares)]).print()
    if arguments.plot:
        plot(list(rows), arguments.plot)


if __name__ == "__main__":
    main()
