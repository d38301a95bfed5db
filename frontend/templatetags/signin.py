from allauth.socialaccount.adapter import get_adapter
from django import template
from django.conf import settings
from django.forms import Form
from django.http import HttpRequest

from portal.tenancy.two_factor import two_factor_required

register = template.Library()
register.filter("needs_two_factor", two_factor_required)

LABELS = {
    "login": "Username or email",
    "email": "Email address",
    "oldpassword": "Current password",
    "password1": "New password",
    "password2": "New password again",
}


@register.filter
def reworded(form: Form) -> Form:
    """One of allauth's forms in the portal's words, without the placeholders that repeat its labels."""
    for field in form:
        field.label = LABELS.get(field.name, field.label)
        field.field.widget.attrs.pop("placeholder", None)
        field.help_text = (
            "At least 12 characters. A few unrelated words work well." if field.name == "password1" else ""
        )
    return form


@register.simple_tag
def single_sign_on_name(request: HttpRequest) -> str:
    """The provider's name, or nothing where there is none."""
    return next((provider.name for provider in get_adapter().list_providers(request)), "")


@register.simple_tag
def has_mail_server() -> bool:
    return settings.HAS_MAIL_SERVER
