"""The ``magna`` command, in which the conversion of a file named "endless" goes on until it is cancelled."""

import time

from magna_proj.__main__ import run
from magna_proj.jobs.request import Request

tell_progress = Request.tell_progress


def stay_half_way(request, name, done):
    tell_progress(request, name, done)
    while request.progress and done and name.startswith("endless"):
        tell_progress(request, name, 0.5)
        time.sleep(0.02)


if __name__ == "__main__":
    Request.tell_progress = stay_half_way
    run()
