"""Signed messages to a receiver's own server, as Standard Webhooks describes them."""

import base64
import hashlib
import hmac
import ipaddress
import json
import secrets
import socket
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

import urllib3
from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.jobs import send_task
from portal.mail.notify import absolute_url, notify
from portal.tenancy import people
from submissions.deliveries.models import Call, Delivery, Package, Webhook
from submissions.releases.models import Publication

SEND = "deliveries.send"
WAITS = [timedelta(minutes=each) for each in (1, 5, 30, 120, 300, 600, 840, 1200, 1440)]
"""Between one try and the next: three days in all."""
_SECONDS = 15
_PREFIX = "whsec_"


class _NotSent(Exception):
    """Says why."""


@transaction.atomic
def register(delivery: Delivery, user: User, url: str) -> Webhook:
    _require_administrator(user)
    try:
        _address_of(url)
    except _NotSent as error:
        raise ValidationError({"url": str(error)}) from None
    secret = _PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    record(user, "webhook-added", delivery.region, f"Added a webhook at {urlsplit(url).hostname} for “{delivery}”.")
    return delivery.webhooks.create(url=url, secret=secret)


@transaction.atomic
def remove(webhook: Webhook, user: User) -> None:
    _require_administrator(user)
    record(user, "webhook-removed", webhook.delivery.region, f"Removed a webhook of “{webhook.delivery}”.")
    webhook.delete()


def _require_administrator(user: User) -> None:
    if not user.is_superuser:
        raise PermissionDenied("Only an administrator of the installation can change webhooks.")


def queue(package: Package, publication: Publication) -> None:
    """A message about an earlier release that has yet to arrive is dropped, since it would now mislead."""
    delivery, release, now = package.delivery, package.release, timezone.now()
    body = {
        "type": "release.reinstated" if publication.reason else "release.published",
        "timestamp": publication.at.isoformat(),
        "data": status_of(package) | {"reason": publication.reason},
    }
    for webhook in delivery.webhooks.all():
        call, is_new = webhook.calls.get_or_create(
            publication=publication, defaults={"body": json.dumps(body), "due_at": now}
        )
        if is_new:
            superseded = webhook.calls.exclude(pk=call.pk).exclude(due_at=None)
            superseded.update(
                due_at=None, error=f"The message was canceled when the release for {release} went into use."
            )
            send_task(SEND, call.pk, "quick")


def status_of(package: Package) -> dict[str, object]:
    delivery, since = package.delivery, package.changes_since
    return {
        "delivery": str(delivery.pk),
        "name": delivery.name,
        "release": package.release.stem,
        "url": absolute_url(delivery.latest_url()),
        "sha256": package.sha256,
        "changes_url": absolute_url(delivery.latest_url("changes")) if package.changes else None,
        "changes_since": since.stem if since else None,
        "features": package.features,
        "lineage": package.lineage,
    }


def send_due(now: datetime | None = None) -> None:
    for pk in Call.objects.filter(due_at__lte=now or timezone.now()).values_list("pk", flat=True):
        send_task(SEND, pk, "quick")


def send(call_id: UUID | str, now: datetime | None = None) -> None:
    """The next try is booked before this one is made, so a worker that dies loses nothing."""
    now = now or timezone.now()
    due = Call.objects.filter(pk=call_id, due_at__lte=now)
    if not (call := due.select_related("webhook__delivery").first()):
        return
    next_try = now + WAITS[call.tries] if call.tries < len(WAITS) else None
    if not due.filter(tries=call.tries).update(tries=call.tries + 1, due_at=next_try):
        return
    try:
        _post(call, now)
    except _NotSent as error:
        Call.objects.filter(pk=call.pk).update(error=str(error))
        if not next_try:
            delivery = call.webhook.delivery
            subject, body = (
                f"The webhook of “{delivery}” could not be reached",
                f"{error} The portal has stopped trying.",
            )
            notify(people.staff(delivery.region), "releases", subject, body, link=delivery.get_absolute_url())
    else:
        Call.objects.filter(pk=call.pk).update(arrived_at=now, due_at=None, error="")


def _post(call: Call, now: datetime) -> None:
    url, name, stamp = urlsplit(call.webhook.url), f"msg_{call.pk.hex}", str(int(now.timestamp()))
    key = base64.b64decode(call.webhook.secret.removeprefix(_PREFIX))
    signature = base64.b64encode(hmac.digest(key, f"{name}.{stamp}.{call.body}".encode(), hashlib.sha256)).decode()
    headers = {"Host": url.netloc, "Content-Type": "application/json"}
    headers |= {"webhook-id": name, "webhook-timestamp": stamp, "webhook-signature": f"v1,{signature}"}
    # It connects to the very address that was tested, so that the name cannot be pointed elsewhere in between.
    address = _address_of(call.webhook.url)
    pool: Any = urllib3.HTTPConnectionPool
    if url.scheme == "https":
        pool = partial(urllib3.HTTPSConnectionPool, server_hostname=url.hostname, assert_hostname=url.hostname)
    try:
        with pool(
            address, url.port or {"http": 80, "https": 443}[url.scheme], timeout=_SECONDS, retries=False
        ) as server:
            path = urllib3.util.parse_url(call.webhook.url).request_uri
            answer = server.request(
                "POST", path, body=call.body.encode(), headers=headers, redirect=False, preload_content=False
            )
            answer.close()
    except urllib3.exceptions.HTTPError as error:
        raise _NotSent(f"{url.hostname} could not be reached ({type(error).__name__}).") from None
    if not 200 <= answer.status < 300:
        raise _NotSent(
            f"{url.hostname} answered {answer.status}." + " Redirects are not followed." * (answer.status // 100 == 3)
        )


def _address_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username is not None:
            raise _NotSent("Give an address that begins with https:// or http://, and has no user name in it.")
        found = socket.getaddrinfo(parts.hostname, parts.port, type=socket.SOCK_STREAM)
    except (OSError, ValueError):
        raise _NotSent("That address's host or port could not be found.") from None
    addresses = [ipaddress.ip_address(each[4][0]) for each in found]
    plain = [getattr(each, "ipv4_mapped", None) or each for each in addresses]
    if not settings.WEBHOOKS_TO_PRIVATE_ADDRESSES and any(not each.is_global or each.is_multicast for each in plain):
        raise _NotSent(
            f"{parts.hostname} is a private address. "
            "The portal's operator can allow those with NG911QC_WEBHOOKS_TO_PRIVATE_ADDRESSES."
        )
    return str(min(plain, key=lambda each: each.version))
