from collections.abc import Iterable
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from portal.accounts.models import User
from portal.mail.models import Message, Topic
from portal.mail.tasks import deliver_mail


def notify(
    users: Iterable[User],
    topic: str,
    subject: str,
    body: str,
    *,
    link: str = "",
    once: str = "",
    now: datetime | None = None,
) -> None:
    """Email each of the users who wants this topic, when the transaction commits.

    `link` is a path in the portal. No user gets two messages with the same `once` key.
    """
    topic = Topic(topic)
    parts = [body.strip(), absolute_url(link) if link else "", "-- \nNG911 QC Portal"]
    text = "\n\n".join(filter(None, parts)) + f"\nChoose which emails you get: {absolute_url('/account/')}\n"
    _post(
        [
            Message(user=user, to=user.email, topic=topic, subject=subject, body=text, once=once)
            for user in dict.fromkeys(users)
            if user.is_active and user.email and topic not in user.muted_topics
        ],
        now,
    )


def send_account_mail(to: str, subject: str, body: str) -> None:
    """Send an invitation, a password reset or the like."""
    _post([Message(to=to, subject=subject, body=body)], None)


def absolute_url(path: str) -> str:
    return settings.SITE_URL.rstrip("/") + path if path.startswith("/") else path


def _post(messages: list[Message], now: datetime | None) -> None:
    for message in messages:
        # A subject may quote a file's name, and a line break in it would start another header.
        message.subject = " ".join(message.subject.split())
        message.status = Message.Status.QUEUED if settings.HAS_MAIL_SERVER else Message.Status.KEPT
        message.created_at = now or timezone.now()
    Message.objects.bulk_create(messages, ignore_conflicts=True)
    if messages and settings.HAS_MAIL_SERVER:
        # If the queue is down, the scheduled run of the same task picks them up.
        transaction.on_commit(lambda: deliver_mail.delay(), robust=True)
