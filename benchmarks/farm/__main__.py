"""Builds two generated farms, unless they are there from an earlier run, and measures work on them."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import backup, load, pages, recalculation
from benchmarks.clocks import CLOCKS
from benchmarks.farm.place import CYCLES, Place

PARTS = ("pages", "recalculation", "memory", "backup", "load")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.farm", description=__doc__)
    parser.add_argument("--only", choices=("build", *PARTS), action="append", help="may be given several times")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "tankfarm-benchmark")
    parser.add_argument(
        "--against",
        type=Path,
        metavar="PATH",
        help="an older checkout to compare pages and recalculation with; it builds the farms, and we migrate copies",
    )
    parser.add_argument("--clock", choices=CLOCKS, default="wall", help="for pages and recalculation (default: wall)")
    parser.add_argument("--postgres", default="", help="a superuser's URL, such as postgres://me@127.0.0.1/postgres")
    parser.add_argument("--seconds", type=int, default=300, help="how long the 50 people work, from 30 to 900")
    parser.add_argument("--processes", type=int, default=2, help="how many web processes serve them")
    parser.add_argument("--port", type=int, default=0, help="for the server (default: any free one)")
    parser.add_argument("--remove", action="store_true", help="delete the farms and do nothing else")
    options = parser.parse_args()
    if not 30 <= options.seconds <= 900:
        parser.error("--seconds must be from 30 to 900")
    if options.against and not (options.against / "benchmarks" / "farm").is_dir():
        parser.error(f"--against: {options.against} is not a checkout of Tankfarm")
    if options.against and not any(options.against.glob("*/locale/ru/LC_MESSAGES/django.mo")):
        print(f"{options.against} has no compiled translations, so it does less work. Run scripts/install there.")
    if options.against and options.postgres:
        parser.error("--against works on SQLite only: both checkouts would give their databases the same names")
    return options


def _farms_of(checkout: Path, folder: Path) -> list[Place]:
    checkout = checkout.resolve()
    return [Place(folder / f"against-{checkout.name}", name, checkout=checkout) for name in CYCLES]


def main() -> None:
    options = _options()
    small, large = farms = [Place(options.folder, name, options.postgres) for name in CYCLES]
    others = _farms_of(options.against, options.folder) if options.against else []
    if options.remove:
        for farm in farms + others:
            farm.remove()
        return
    for farm, other in zip(farms, others, strict=False):
        farm.take_from(other)
    for farm in farms:
        farm.build()

    parts = options.only or PARTS
    if "build" in parts:
        recalculation.prepare(small)
    if "pages" in parts:
        pages.run(small, large, others[1] if others else None, options.clock)
    if "recalculation" in parts:
        recalculation.run(small, others[0] if others else None, options.clock)
    if "memory" in parts:
        recalculation.run_for_memory(large, options.clock)
    if "backup" in parts:
        backup.run(small, large)
    if "load" in parts:
        load.run(large, options.seconds, options.port, options.processes)


if __name__ == "__main__":
    main()
