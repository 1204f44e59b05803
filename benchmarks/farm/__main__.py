"""Builds two generated farms, unless they are there from an earlier run, and measures work on them."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import backup, load, pages, recalculation
from benchmarks.farm.place import CYCLES, Place

PARTS = ("pages", "recalculation", "memory", "backup", "load")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.farm", description=__doc__)
    parser.add_argument("--only", choices=("build", *PARTS), action="append", help="may be given several times")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "tankfarm-benchmark")
    parser.add_argument("--postgres", default="", help="a superuser's URL, such as postgres://me@127.0.0.1/postgres")
    parser.add_argument("--seconds", type=int, default=300, help="how long the 50 people work, from 30 to 900")
    parser.add_argument("--processes", type=int, default=2, help="how many web processes serve them")
    parser.add_argument("--port", type=int, default=0, help="for the server (default: any free one)")
    parser.add_argument("--remove", action="store_true", help="delete the farms and do nothing else")
    options = parser.parse_args()
    if not 30 <= options.seconds <= 900:
        parser.error("--seconds must be from 30 to 900")
    small, large = farms = [Place(options.folder, name, options.postgres) for name in CYCLES]
    for farm in farms:
        farm.remove() if options.remove else farm.build()
    parts = () if options.remove else options.only or PARTS
    if "build" in parts:
        recalculation.prepare(small)
    if "pages" in parts:
        pages.run(small, large)
    if "recalculation" in parts:
        recalculation.run(small)
    if "memory" in parts:
        recalculation.run_for_memory(large)
    if "backup" in parts:
        backup.run(small, large)
    if "load" in parts:
        load.run(large, options.seconds, options.port, options.processes)


if __name__ == "__main__":
    main()
