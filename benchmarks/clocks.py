"""The clocks that a benchmark may read, by name."""

import os
import time


def _processor_s() -> float:
    """Of this process, and of the children that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


# A person waits for wall time. Processor time leaves out the disk and a database server, and other programs too.
CLOCKS = {"wall": time.perf_counter, "processor": _processor_s}
