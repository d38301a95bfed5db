"""The only way in for a new person: a link that works once."""

import hashlib
import secrets
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.mail.notify import absolute_url, send_account_mail
from portal.tenancy.memberships import check_scope, grant
from portal.tenancy.models import Agency, Invitation, Psap, Region

VALID_DAYS = 7


@transaction.atomic
def invite(
    by: User, region: Region, email: str, role: str, agency: Agency | None = None, psap: Psap | None = None
) -> tuple[Invitation, str]:
    """Email an invitation, in place of any earlier one to the same role. Gives its link, which is not stored."""
    email, key = email.lower(), secrets.token_urlsafe(32)
    offer = {"role": role, "agency": agency, "psap": psap}
    invitation = Invitation(
        region=region,
        email=email,
        key_hash=_hash(key),
        invited_by=by,
        expires_at=timezone.now() + timedelta(days=VALID_DAYS),
        **offer,
    )
    check_scope(invitation)
    if region.memberships.filter(user__email__iexact=email, **offer).exists():
        raise ValidationError({"email": "That person has this role already."})
    region.invitations.filter(email=email, **offer).delete()
    invitation.save()
    link = absolute_url(reverse("accounts:invitation", args=[key]))
    send_account_mail(
        email,
        f"Your invitation to the NG911 QC Portal of {region}",
        f"{by} has invited you to the NG911 QC Portal of {region}.\n\nYour role: {invitation.title}\n\n"
        f"Open this link within {VALID_DAYS} days to accept:\n{link}\n",
    )
    record(by, "invitation-sent", region, f"Invited {email} as {invitation.title}.", agency)
    return invitation, link


@transaction.atomic
def withdraw(by: User, invitation: Invitation) -> None:
    invitation.delete()
    description = f"Withdrew the invitation of {invitation.email} as {invitation.title}."
    record(by, "invitation-withdrawn", invitation.region, description, invitation.agency)


def find(key: str) -> Invitation | None:
    return Invitation.objects.filter(key_hash=_hash(key), expires_at__gt=timezone.now()).first()


def account_for(invitation: Invitation) -> User | None:
    return User.objects.filter(email__iexact=invitation.email).first()


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    """Use up the invitation for the account with its address, which is saved first if it is new."""
    if user.email.lower() != invitation.email:
        raise ValidationError("This invitation is for another email address.")
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise ValidationError("This invitation has been used or withdrawn.")
    if user.pk is None:
        try:
            user.save()
        except IntegrityError:
            raise ValidationError("That username or email address was taken just now. Try again.") from None
    grant(invitation.invited_by, user, invitation.region, invitation.role, invitation.agency, invitation.psap)
    record(user, "invitation-accepted", invitation.region, f"Joined as {invitation.title}.", invitation.agency)


def _hash(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
