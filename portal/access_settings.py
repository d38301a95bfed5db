"""The settings for sign-in, the API, the browser's defenses and mail. docs/security.md explains them."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from portal import environment as _environment
from portal.environment import env

ACCESS_APPS = [
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "csp",
    "django.forms",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "rest_framework",
]

# These follow Django's own, which provide the session and the user.
ACCESS_MIDDLEWARE = [
    "csp.middleware.CSPMiddleware",
    "portal.bad_input.BadInputMiddleware",
    "portal.audit.middleware.ClientAddressMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.accounts.middleware.SignInRequiredMiddleware",
    "portal.accounts.rate_limits.RateLimitMiddleware",
    "portal.tenancy.middleware.RegionPolicyMiddleware",
]

FORM_RENDERER = "portal.form_rendering.FormRenderer"
MESSAGE_TAGS = {20: "info", 25: "good", 30: "warn", 40: "bad"}  # The stylesheet's tones, by level.

# Sign-in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"
PASSWORD_RESET_TIMEOUT = 2 * 60 * 60
SESSION_COOKIE_AGE = env.int("NG911QC_SESSION_HOURS", 7 * 24) * 60 * 60

ACCOUNT_ADAPTER = "portal.accounts.adapters.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"username", "email"}
ACCOUNT_SIGNUP_FIELDS = ["username*", "email*", "password1*", "password2*"]
ACCOUNT_EMAIL_VERIFICATION = "none"  # An address comes from an invitation, and only confirmation changes it.
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_EMAIL_CONFIRMATION_AUTHENTICATED_REDIRECT_URL = "accounts:account"
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_RATE_LIMITS = {"invite": "100/h/user"}

MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "NG911 QC Portal"
MFA_TOTP_TOLERANCE = 1
MFA_FORMS = {"activate_totp": "portal.accounts.forms.SetUpTwoFactorForm"}

SOCIALACCOUNT_ADAPTER = "portal.accounts.adapters.SingleSignOnAdapter"
SOCIALACCOUNT_PROVIDERS: dict[str, Any] = {}
if _issuer := env.str("OIDC_ISSUER", ""):
    SOCIALACCOUNT_PROVIDERS["openid_connect"] = {
        "OAUTH_PKCE_ENABLED": True,
        "APPS": [
            {
                "provider_id": "sso",
                "name": env.str("OIDC_NAME", "") or "single sign-on",
                "client_id": env.str("OIDC_CLIENT_ID"),
                "secret": env.str("OIDC_CLIENT_SECRET"),
                "settings": {"server_url": _issuer.rstrip("/")},
            }
        ],
    }

# The browser's defenses

SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _environment.HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _environment.HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if _environment.HTTPS else 0
SECURE_SSL_HOST = urlsplit(_environment.SITE_URL).netloc
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_REFERRER_POLICY = "strict-origin-when-cross-origin"  # Tile servers ask which site is calling.
CSRF_TRUSTED_ORIGINS = [_environment.SITE_URL]
# The web server speaks no TLS itself, so an https address means that a proxy stands before it.
ALLAUTH_TRUSTED_PROXY_COUNT = env.int("NG911QC_PROXY_COUNT", 1 if _environment.HTTPS else 0)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _environment.HTTPS else None

_sign_in_addresses = (_issuer, env.str("OIDC_SIGN_IN_URL", ""))
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:", "https://tile.openstreetmap.org"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
        # Browsers apply this to the redirect that follows a form, which is how single sign-on starts.
        "form-action": ["'self'", *("{}://{}".format(*urlsplit(each)) for each in _sign_in_addresses if each)],
    }
}

REQUESTS_PER_MINUTE = env.int("NG911QC_REQUESTS_PER_MINUTE", 1200)

# The API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portal.accounts.authentication.TokenAuthentication",
        "portal.accounts.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["portal.api.Filters"],
    "DEFAULT_PAGINATION_CLASS": "portal.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["portal.accounts.rate_limits.ApiThrottle"],
    "EXCEPTION_HANDLER": "portal.api.handle_exception",
    "URL_FORMAT_OVERRIDE": None,  # Leaves ?format= to the routes that export files.
}
KNOX_TOKEN_MODEL = "accounts.ApiToken"
REST_KNOX = {"TOKEN_TTL": timedelta(days=365)}

MIGRATION_MODULES = {"knox": None}  # They would make its own token table even though that is swapped out.
SPECTACULAR_SETTINGS = {
    "TITLE": "NG911 QC Portal API",
    "DESCRIPTION": "Send the header `Authorization: Token …`. Make a token on your account page.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Several models have a status or a kind, and shared names for their values would collide.
    "POSTPROCESSING_HOOKS": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

# Mail

HAS_MAIL_SERVER = bool(env.str("EMAIL_URL", ""))
if HAS_MAIL_SERVER:
    _mail = env.email_url("EMAIL_URL")
    if _mail["EMAIL_PORT"] == 465:  # It speaks TLS from the start, and django-environ takes smtps:// for STARTTLS.
        _mail |= {"EMAIL_USE_SSL": True, "EMAIL_USE_TLS": False}
    globals().update(_mail)
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = (
    env.str("EMAIL_FROM", "") or f"NG911 QC Portal <no-reply@{urlsplit(_environment.SITE_URL).hostname}>"
)
