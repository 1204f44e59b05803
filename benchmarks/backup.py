"""Writing a backup archive of each farm."""

import time

from benchmarks.farm.place import Place


def write() -> tuple[float, int]:
    from django.conf import settings

    from config.upkeep import archive

    path = settings.DATA_DIR / "benchmark.zip"
    started = time.perf_counter()
    try:
        archive.write(path)
        return time.perf_counter() - started, path.stat().st_size
    finally:
        path.unlink(missing_ok=True)


def run(*farms: Place) -> None:
    print("\nA backup")
    for farm in farms:
        seconds, size_bytes = farm.call("benchmarks.backup:write")
        print(f"  {farm.name:8}{seconds:6.0f} s{size_bytes / 1e6:6.0f} MB", flush=True)
