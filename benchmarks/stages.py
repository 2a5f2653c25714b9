"""The time and peak memory of each stage of the studies named. Needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import time

from hivfit.stages.plan import STAGES

BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


def measure(*arguments: str) -> tuple[float, float]:
    """The seconds and megabytes of one hivfit command."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "hivfit", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"`hivfit {' '.join(arguments)}` failed")
    return time.perf_counter() - began, usage.ru_maxrss * BYTES_IN_MAXRSS / 1e6


def main() -> None:
    for study in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as out:
            for stage in STAGES:
                seconds, megabytes = measure("stage", stage, study, "--out", out)
                print(f"{study:<28} {stage:<10} {seconds:5.1f} s {megabytes:5.0f} MB")
            seconds, megabytes = measure("run", study, "--out", out)
            print(f"{study:<28} {'(run)':<10} {seconds:5.1f} s {megabytes:5.0f} MB")


if __name__ == "__main__":
    main()
