"""Makes the small archive of this version that every later version must open.

Run `python scripts/archive_fixture.py` once for each release, and commit the file.
"""

import argparse
import os
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "tests" / "fixtures" / "archives"
MOST_BYTES = 2_000_000


def _generate_demo() -> str:
    """Returns its password."""
    import django
    from django.core.management import call_command

    from config.demo import folder

    folder.enter(fresh=True)
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings.main"
    django.setup()
    from config.demo.generate import generate

    call_command("migrate", verbosity=0, skip_checks=True)
    return generate()["password"]


def _add_what_the_demo_lacks() -> None:
    from django.utils import timezone

    from calibration.schedule.services import create_feed
    from common import submissions
    from config.upkeep.models import BackupRun, Heartbeat
    from farm.models import Site, User
    from farm.services import create_token

    admin = User.objects.get(username="admin")
    create_token(admin, "generated")
    create_feed(admin, Site.objects.earliest("pk"), "generated")
    submissions.once(admin, "generated", lambda: {"status": 201})
    Heartbeat.objects.create(host="server.example", at=timezone.now())
    BackupRun.objects.create(finished_at=timezone.now(), path="tankfarm-manual.zip", size_bytes=1)


def _add_rare_records() -> None:
    from django.utils import timezone

    from calibration.instruments.services import record_repair
    from calibration.schedule import services as schedule
    from farm.models import Tank, User
    from inventory.acts import readiness, selectors
    from inventory.acts.services import justify
    from inventory.balance.models import Closing
    from inventory.balance.services import reopen_period

    manager, metrologist = (User.objects.get(username=login) for login in ("manager", "metrologist"))
    tank = Tank.objects.latest("pk")
    site = tank.site
    today = tank.site.local_date(timezone.now())
    for movement in filter(readiness.lacks_reason, selectors.awaiting_act(site).filter(status="ready")):
        justify(manager, movement, "Generated")
    record_repair(metrologist, tank, finished_on=today, description="Generated")
    schedule.record_tank_verification(metrologist, tank, verified_on=today, certificate="Generated")
    schedule.save_settings(metrologist, site, {"remind_overdue_every_days": 5})
    reopen_period(manager, Closing.objects.latest("pk"), "Generated")


def _lock_everyone_out() -> None:
    from django.contrib.auth.hashers import make_password
    from django.utils import timezone

    from calibration.schedule.models import CalendarFeed
    from farm.models import ApiToken, User

    User.objects.update(password=make_password(None))
    ApiToken.objects.update(revoked_at=timezone.now())
    CalendarFeed.objects.update(revoked_at=timezone.now())


def _pack(source: Path, target: Path, forbidden: list[str]) -> None:
    """Packs harder than a backup does, and refuses what must not be published."""
    with zipfile.ZipFile(source) as opened:
        members = {name: opened.read(name) for name in opened.namelist()}
    for name, content in members.items():
        if found := [text for text in forbidden if text.encode() in content]:
            sys.exit(f"{name} holds {found[0]!r}, which must not be published.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    if (size := target.stat().st_size) > MOST_BYTES:
        target.unlink()
        sys.exit(f"The archive came to {size} bytes; the limit is {MOST_BYTES}.")
    empty = [Path(name).stem for name, content in members.items() if not content]
    print(f"{target}: {size // 1000} kB. Tables with no rows: {', '.join(empty) or 'none'}.")


def make(target: Path, folder: Path) -> None:
    os.environ["TANKFARM_DATA_DIR"] = str(folder)
    password = _generate_demo()
    from django.db import connection

    from config.upkeep import archive

    _add_what_the_demo_lacks()
    _add_rare_records()
    _lock_everyone_out()
    archive.write(draft := folder / "draft.zip")
    connection.close()
    _pack(draft, target, [password, "md5$", f"{folder}{os.sep}", f"{ROOT}{os.sep}"])


def main() -> None:
    sys.path.insert(0, str(ROOT))
    from config import __version__

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=FIXTURES / f"tankfarm-{__version__}.zip")
    parser.add_argument("--data-dir", type=Path, help="keep the generated database here")
    arguments = parser.parse_args()
    if arguments.file.exists():
        sys.exit(f"{arguments.file} exists already, and a released version's archive is never made again.")
    with tempfile.TemporaryDirectory() as scratch:
        make(arguments.file, arguments.data_dir or Path(scratch))


if __name__ == "__main__":
    main()
