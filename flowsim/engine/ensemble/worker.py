"""A process of the pool. It reads a job and its runs, and answers with shares of the work done, then the outcome."""

import os
import pickle
import sys
import threading
import time
import warnings
from contextlib import suppress
from typing import Any, BinaryIO

_IDLE_SECONDS = 60
_PULSE_SECONDS = 0.1


def serve(requests: BinaryIO, replies: BinaryIO) -> None:
    next_pulse = 0.0

    def send(message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    def pulse(share: float) -> None:
        nonlocal next_pulse
        if time.monotonic() > next_pulse:
            next_pulse = time.monotonic() + _PULSE_SECONDS
            send(float(share))

    while True:
        retirement = threading.Timer(_IDLE_SECONDS, os._exit, [0])
        retirement.daemon = True
        retirement.start()
        job, runs = pickle.load(requests)
        retirement.cancel()
        with warnings.catch_warnings(record=True) as remarks:
            try:
                outcome = job.run(runs, pulse)
            except Exception as error:
                outcome = error
        send((outcome, [remark.message for remark in remarks]))


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError), open(os.dup(1), "wb") as channel:  # until the parent has gone
        os.dup2(2, 1)  # so that nothing printed is taken for a reply
        serve(sys.stdin.buffer, channel)
