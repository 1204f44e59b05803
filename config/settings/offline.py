"""Settings of the commands that a counterparty runs to redo our figures: no database, no data folder."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

INSTALLED_APPS = ["config"]
LANGUAGE_CODE = "en"
LANGUAGES = [("ru", "Русский"), ("en", "English")]
LOCALE_PATHS = sorted(path for path in ROOT.glob("*/locale") if (path.parent / "__init__.py").exists())
USE_TZ = True
TIME_ZONE = "UTC"
