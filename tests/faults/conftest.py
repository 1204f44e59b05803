import json
import shutil
import sys
from contextlib import closing

import pytest

from tests.faults.installation import Installation
from tests.support.databases import environment, run
from tests.support.processes import needs_posix


def _seed(folder, **variables):
    needs_posix()
    run([sys.executable, "-m", "tests.faults.seed", folder / "seeded.json"], environment(folder, **variables))
    return json.loads((folder / "seeded.json").read_text())


@pytest.fixture(scope="session")
def install_on_sqlite(tmp_path_factory):
    """Each call gives an installation on a copy of one seeded database."""
    template = tmp_path_factory.mktemp("template")
    seeded = _seed(template)

    def install():
        folder = shutil.copytree(template, tmp_path_factory.mktemp("sqlite"), dirs_exist_ok=True)
        return closing(Installation(folder, seeded))

    return install


@pytest.fixture(scope="session")
def install_on_postgres(tmp_path_factory, postgres):
    template = postgres.new_database()
    seeded = _seed(tmp_path_factory.mktemp("template"), DATABASE_URL=template)

    def install():
        url = postgres.new_database(template)
        return closing(Installation(tmp_path_factory.mktemp("postgres"), seeded, DATABASE_URL=url))

    return install


@pytest.fixture
def on_sqlite(install_on_sqlite):
    with install_on_sqlite() as installation:
        yield installation


@pytest.fixture
def on_postgres(install_on_postgres):
    with install_on_postgres() as installation:
        yield installation
