import logging
from datetime import timedelta

from django.core.mail import EmailMessage
from django.db import transaction
from django.utils import timezone

from portal.mail.models import Message

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 10
"""The waits between attempts double from two minutes, so a mail server may be down for 17 hours."""


def deliver_due() -> None:
    """Send the queued messages. The row lock keeps two workers from sending the same one."""
    due = Message.objects.filter(status=Message.Status.QUEUED, next_attempt_at__lte=timezone.now())
    while True:
        with transaction.atomic():
            message = due.select_for_update(skip_locked=True).order_by("next_attempt_at", "pk").first()
            if message is None:
                return
            _attempt(message)
            message.save()


def _attempt(message: Message) -> None:
    message.attempts += 1
    try:
        EmailMessage(
            message.subject, message.body, to=[message.to], headers={"Auto-Submitted": "auto-generated"}
        ).send()
    except (OSError, ValueError) as error:
        logger.warning("Could not send message %s: %s", message.pk, error)
        message.error = str(error)
        message.next_attempt_at = timezone.now() + timedelta(minutes=2**message.attempts)
        if message.attempts >= MAX_ATTEMPTS:
            message.status = Message.Status.FAILED
        return
    message.status, message.error = Message.Status.SENT, ""
    if not message.topic:
        message.body = ""  # It may hold a link that opens an account.
