"""The ``magna`` command with slow jobs.

The conversion of a file named "endless" goes on until it is cancelled, and a point in Cali waits for the folder GATE.
"""

import os
import time
from pathlib import Path

from magna_proj.__main__ import run
from magna_proj.jobs.desk import point
from magna_proj.jobs.request import Request

tell_progress, datasheet = Request.tell_progress, point.point


def stay_half_way(request, name, done):
    tell_progress(request, name, done)
    while request.offers_default and done and name.startswith("endless"):
        tell_progress(request, name, 0.5)
        time.sleep(0.02)


def wait_at_the_gate(x, *others, **keywords):
    sheet = datasheet(x, *others, **keywords)
    if x == -76.53:
        gate = Path(os.environ["GATE"])
        while not gate.exists():
            time.sleep(0.02)
        (gate / "passed").touch()
    return sheet


if __name__ == "__main__":
    Request.tell_progress, point.point = stay_half_way, wait_at_the_gate
    run()
