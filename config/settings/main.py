"""Settings of the server. Everything that differs between installations comes from the environment."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ

from config import __version__
from config.data_folder import data_folder, secret_key
from config.settings import offline

env = environ.Env()

ROOT = offline.ROOT

DATA_DIR = data_folder()
DEMO = env.bool("TANKFARM_DEMO", default=False)
DEBUG = env.bool("TANKFARM_DEBUG", default=False)
SECRET_KEY = env.str("TANKFARM_SECRET_KEY", default="") or secret_key(DATA_DIR)
PUBLIC_URL = env.str("TANKFARM_URL", default="").rstrip("/")
ALLOWED_HOSTS = env.list("TANKFARM_ALLOWED_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).hostname)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]

# An https address means a TLS proxy in front. Without one, plain HTTP works on the depot's own network.
BEHIND_TLS = PUBLIC_URL.startswith("https://")
TRUSTED_PROXY = env.str("TANKFARM_TRUSTED_PROXY", default="127.0.0.1" if BEHIND_TLS else "")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = BEHIND_TLS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = BEHIND_TLS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if BEHIND_TLS else 0
SECURE_REDIRECT_EXEMPT = ["^healthz$"]
# Browsers reject this header over plain HTTP, with an error in the console.
SECURE_CROSS_ORIGIN_OPENER_POLICY = "same-origin" if BEHIND_TLS else None

BACKUP_DIR = Path(env.str("TANKFARM_BACKUP_DIR", default="") or DATA_DIR / "backups")
BACKUPS_KEPT = 0 if DEMO else env.int("TANKFARM_BACKUPS_KEPT", default=14)

PRODUCT_APPS = [
    "common",
    "farm",
    "calibration.tables",
    "calibration.protocols",
    "calibration.instruments",
    "calibration.schedule",
    "labs",
    "inventory.conditions",
    "inventory.gaugings",
    "inventory.journal",
    "inventory.operations",
    "inventory.acts",
    "inventory.planning",
    "inventory.balance",
    "inventory.stocktaking",
    "inventory.corrections",
    "inventory.imports",
    "telemetry",
    "config.about",
    "config.upkeep",
    "config",
]
INSTALLED_APPS = [
    *PRODUCT_APPS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_tables2",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "common.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "farm.middleware.persons_language",
    "django.contrib.messages.middleware.MessageMiddleware",
    "common.middleware.screen_request",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    *(["config.demo.words.translate_pages"] if DEMO else []),
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.l10n", "common.templatetags.ui"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "farm.context.navigation",
            ],
        },
    }
]
FORM_RENDERER = "common.widgets.Renderer"
DJANGO_TABLES2_TEMPLATE = "common/table.html"
STATIC_URL = "/static/"
# Static files are served from where the packages are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 600

database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "tankfarm.sqlite3"}
if env.str("DATABASE_URL", default=""):
    database = env.db("DATABASE_URL")
if "sqlite" in database["ENGINE"]:
    database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        # Recursive triggers make INSERT OR REPLACE meet the guard against deleting.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA recursive_triggers=ON",
    }
DATABASES = {"default": {**database, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.str("REDIS_URL", default="")
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# Without a time limit, a broker that goes silent would hold up every later task for ever.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 30, "socket_keepalive": True}
CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_DIR / "beat-schedule")

AUTH_USER_MODEL = "farm.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
if DEMO:
    # The demo's password is printed and guards nothing, so a slow hash would only delay the start.
    PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
LOGIN_URL = LOGOUT_REDIRECT_URL = "farm:login"
LOGIN_REDIRECT_URL = "farm:home"
CSRF_FAILURE_VIEW = "farm.views.errors.expired_form"
# Browsers share cookies between ports, and the demo may run beside the real thing.
SESSION_COOKIE_NAME = "tankfarm_demo" if DEMO else "tankfarm_session"
# A login is locked only for the address that guessed at it, so that nobody can lock the shift out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = 0.25
AXES_RESET_ON_SUCCESS = True
# Trying again while locked does not prolong the wait that the message promised.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_CALLABLE = "farm.views.errors.locked_out"

LANGUAGES = offline.LANGUAGES
LANGUAGE_CODE = "ru"
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [path.parents[2] for app in ("metrology", "common") for path in sorted((ROOT / app).rglob("django.po"))]
FORMAT_MODULE_PATH = "common.formats"
USE_TZ = True
TIME_ZONE = "UTC"

MAX_UPLOAD_BYTES = 20 * 2**20
MAX_EXPORT_ROWS = 50_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 5 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
DATA_UPLOAD_MAX_NUMBER_FILES = 5

MAIL_ENABLED = bool(env.str("EMAIL_URL", default=""))
if MAIL_ENABLED:
    vars().update(env.email("EMAIL_URL"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("TANKFARM_MAIL_FROM", default="tankfarm@localhost")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "farm.rest_policy.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["farm.rest_policy.JSONParser", "rest_framework.parsers.MultiPartParser"],
    "DEFAULT_FILTER_BACKENDS": ["farm.rest_policy.Filtering"],
    "DEFAULT_PAGINATION_CLASS": "farm.rest_policy.Paging",
    "DEFAULT_SCHEMA_CLASS": "farm.rest_schema.AutoSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "farm.rest_policy.handle_exception",
    "COERCE_DECIMAL_TO_STRING": False,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Tankfarm API",
    "DESCRIPTION": "Create a token under [API tokens](/account/tokens/) and send it as `Authorization: Bearer …`.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    # Plain enums in place: their names would otherwise shift whenever two apps have a field of one name.
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "axes": {"level": "ERROR"},
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
