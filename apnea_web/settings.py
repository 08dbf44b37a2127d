"""Settings come from ``APNEA_*`` environment variables; docs/administration.md lists them."""

from dataclasses import fields
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import environ
from csp.constants import NONE, SELF, UNSAFE_INLINE
from django.core.exceptions import ImproperlyConfigured
from tzlocal import get_localzone_name

from analysis.folders import data_folder
from analysis.recording.limits import Limits
from apnea_web import environment as env
from apnea_web.data_folder import make_private_folder, read_or_create_secret

DATA_DIR = make_private_folder(data_folder())
# Not the system's temporary folder: that is often small, or in memory, and is shared.
SCRATCH_DIR = make_private_folder(DATA_DIR / "scratch")

# A wheel holds the templates and static files inside the package; a checkout, beside it.
_package = Path(__file__).resolve().parent
ASSET_DIR = _package if (_package / "templates").is_dir() else _package.parent

DEBUG = False
SECRET_KEY = env.text("APNEA_SECRET_KEY") or read_or_create_secret(DATA_DIR / "secret-key")
if len(SECRET_KEY) < 32:
    raise ImproperlyConfigured("APNEA_SECRET_KEY is too short. Make one with: openssl rand -hex 32")
try:
    Limits.from_environment()
except ValueError as error:
    raise ImproperlyConfigured(str(error)) from error
_public_hosts = env.hosts("APNEA_ALLOWED_HOSTS")
ALLOWED_HOSTS = [*_public_hosts, "localhost", "127.0.0.1", "[::1]"]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "auditlog",
    "axes",
    "csp",
    "django_htmx",
    "apnea_web.accounts",
    "apnea_web.patients",
    "apnea_web.studies",
    "apnea_web.references",
    "apnea_web.uploads",
    "apnea_web.inbox",
    "apnea_web.worklist",
    "apnea_web.review",
    "apnea_web.reports",
    "apnea_web.operations",
    "apnea_web.api",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apnea_web.middleware.PrivateResponseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "apnea_web.middleware.ReadingOrderMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "apnea_web.accounts.middleware.in_clinic_time",
    "apnea_web.accounts.middleware.SignInMiddleware",
    "apnea_web.middleware.KnownErrorMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "apnea_web.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["apnea_web.date_filters"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apnea_web.accounts.context.site",
            ],
        },
    }
]
FORM_RENDERER = "apnea_web.forms.FormRenderer"

LANGUAGE_CODE = "en"
USE_I18N = False
TIME_ZONE = env.time_zone("APNEA_TIME_ZONE") or get_localzone_name() or "UTC"

# The longest wait for an answer from the database or S3.
SERVICE_TIMEOUT_S = env.positive("APNEA_TIMEOUT_SECONDS", 20)

# Database

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
_schemes = ("postgres", "postgresql", "psql", "pgsql", "sqlite")
if _database_url := env.url("APNEA_DATABASE_URL", _schemes, "postgres://user:password@host/name"):
    DATABASES = {"default": environ.Env.db_url_config(_database_url)}
else:
    DATABASES = {
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "apnea.sqlite3"}
    }
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # With the defaults, concurrent writers fail at once instead of waiting their turn.
    # secure_delete overwrites the rows of an erased patient.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": SERVICE_TIMEOUT_S,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON;",
    }
else:
    DATABASES["default"] |= {
        "ENGINE": "apnea_web.postgresql",
        "CONN_MAX_AGE": 60,
        "CONN_HEALTH_CHECKS": True,
        "OPTIONS": {"connect_timeout": 5, **DATABASES["default"].get("OPTIONS", {})},
    }

# Files

_storage: dict[str, Any]
_s3 = {
    name: env.text(f"APNEA_S3_{name}") for name in ("BUCKET", "ACCESS_KEY", "SECRET_KEY", "REGION")
}
_s3["ENDPOINT_URL"] = env.url("APNEA_S3_ENDPOINT_URL", ("https", "http"), "https://s3.example")
if any(_s3.values()):
    # With no bucket, files would go to a folder; with no keys, boto3 would ask a metadata service.
    for _name in ("BUCKET", "ACCESS_KEY", "SECRET_KEY"):
        if not _s3[_name]:
            raise ImproperlyConfigured(f"Set APNEA_S3_{_name} too, or no APNEA_S3_ variable.")
    _storage = {
        "BACKEND": "apnea_web.s3.BucketStorage",
        "OPTIONS": {
            "bucket_name": _s3["BUCKET"],
            "endpoint_url": _s3["ENDPOINT_URL"] or None,
            "region_name": _s3["REGION"] or None,
            "access_key": _s3["ACCESS_KEY"],
            "secret_key": _s3["SECRET_KEY"],
            "max_memory_size": 16 * 2**20,
        },
    }
else:
    _storage = {"BACKEND": "apnea_web.storage.DurableStorage"}
STORAGES = {
    "default": _storage,
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
MEDIA_ROOT = DATA_DIR / "files"
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "apnea_web.scratch.NamelessUploadHandler",
]
# Large reads from S3 spool here too.
FILE_UPLOAD_TEMP_DIR = SCRATCH_DIR
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

STATIC_URL = "/static/"
STATICFILES_DIRS = [
    ASSET_DIR / "static",
    ("plotly", Path(str(getattr(find_spec("plotly"), "origin", ""))).parent / "package_data"),
]
# Served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0

# Jobs

# `apnea-web serve` sets this for its processes. Without a broker, jobs wait in the database.
_brokers = ("redis", "rediss", "redis+socket", "sentinel", "amqp", "amqps", "memory")
BROKER_URL = env.url("APNEA_BROKER_URL", _brokers, "redis://:password@host:6379/0") or "memory://"
JOB_LEASE_S = env.positive("APNEA_JOB_LEASE_SECONDS", 45)
JOB_TIME_LIMIT_S = env.positive("APNEA_JOB_TIME_LIMIT_SECONDS", 1800)
JOB_ATTEMPTS = env.positive("APNEA_JOB_ATTEMPTS", 4)

# Inbox

INBOX = Path(_inbox).expanduser().resolve() if (_inbox := env.text("APNEA_INBOX")) else None
_kept = (MEDIA_ROOT, SCRATCH_DIR, DATA_DIR / "models")
if INBOX and any(INBOX.is_relative_to(each) or each.is_relative_to(INBOX) for each in _kept):
    raise ImproperlyConfigured(
        "APNEA_INBOX must be a folder of its own: files are removed from it."
    )
INBOX_SETTLE = timedelta(seconds=env.positive("APNEA_INBOX_SETTLE_SECONDS", 30))
INBOX_WAIT = timedelta(seconds=env.positive("APNEA_INBOX_WAIT_SECONDS", 60))

# Sign-in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "apnea_web.accounts.second_factor.CodeBackend",
]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS: list[dict[str, Any]] = [
    {"NAME": f"{_validators}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]
LOGIN_URL = "accounts:sign-in"
LOGIN_REDIRECT_URL = "worklist:home"
LOGOUT_REDIRECT_URL = LOGIN_URL
IDLE_TIMEOUT_S = 60 * env.positive("APNEA_IDLE_MINUTES", 30)
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
# The default keeps messages, which can name a patient, in a cookie.
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

AXES_FAILURE_LIMIT = env.positive("APNEA_SIGN_IN_ATTEMPTS", 5)
AXES_COOLOFF_TIME = timedelta(minutes=env.positive("APNEA_LOCKOUT_MINUTES", 15))
# By account: a clinic, or a proxy, puts all of its users behind one address.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
# A failed attempt is stored, and what was typed into any of these may be a password.
AXES_USERNAME_CALLABLE = "apnea_web.accounts.lockout.counted_name"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "current", "repeated", "code"]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

# Browser security

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        # Plotly writes inline styles and makes its images in the page.
        "style-src": [SELF, UNSAFE_INLINE],
        "img-src": [SELF, "data:", "blob:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}
if env.flag("APNEA_HTTPS"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True
    CSRF_TRUSTED_ORIGINS = [f"https://{'*' * host.startswith('.')}{host}" for host in _public_hosts]

_read_elsewhere = ["DATA_DIR", "MODELS_DIR", "BIND", "WORKERS", "INBOX_ON_HOST"]
_read_elsewhere += [f"MAX_{limit.name.upper()}" for limit in fields(Limits)]
SETTING_WARNINGS = env.misspelt(_read_elsewhere)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "private": {
            "()": "apnea_web.logs.PrivateFormatter",
            "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "private"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "apnea_web": {"level": "INFO"},
        "django": {"handlers": [], "level": "ERROR"},
        # Its warnings quote what was typed as a user name.
        "axes": {"level": "ERROR"},
    },
}
