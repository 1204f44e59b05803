"""Where an installation keeps its data."""

import os
import secrets
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    folder = Path(os.environ.get("TANKFARM_DATA_DIR") or platformdirs.user_data_dir("tankfarm", appauthor=False))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.resolve()


def secret_key(folder: Path) -> str:
    """Made on the first start, readable by its owner alone."""
    file = folder / "secret-key"
    if not file.exists():
        draft = folder / f"secret-key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50))
        # Of several processes starting at once, the first to link wins and all read its key.
        try:
            os.link(draft, file)
        except FileExistsError:
            pass
        except OSError:
            draft.replace(file)
        draft.unlink(missing_ok=True)
    return file.read_text().strip()
