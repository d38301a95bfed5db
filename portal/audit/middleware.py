from collections.abc import Callable

from allauth.account.adapter import get_adapter
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse

from portal.audit.log import client_address


def address_of(request: HttpRequest) -> str | None:
    """The caller's IP address, believing only the configured number of proxies."""
    try:
        return get_adapter().get_client_ip(request)
    except PermissionDenied:
        return None


class ClientAddressMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        before = client_address.set(address_of(request))
        try:
            return self.get_response(request)
        finally:
            client_address.reset(before)
