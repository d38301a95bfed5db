from django.contrib.auth.models import AbstractUser, AnonymousUser
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone
from knox.models import AbstractAuthToken


class User(AbstractUser):  # type: ignore[django-manager-missing]  # knox and allauth ship no types.
    """What a user may see comes from their memberships alone.

    A superuser is the installation's administrator, who adds regions but sees no region's data without a membership.
    """

    # Stored as what is switched off, so that a topic added later reaches everyone.
    muted_topics = models.JSONField(default=list, blank=True)
    authenticator_set: models.Manager

    class Meta:
        ordering = ["username", "pk"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"), name="user_unique_username", violation_error_message="That username is taken."
            ),
            models.UniqueConstraint(
                Lower("email"),
                condition=~models.Q(email=""),
                name="user_unique_email",
                violation_error_message="An account with that email address exists.",
            ),
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @property
    def has_two_factor(self) -> bool:
        return self.authenticator_set.filter(type="totp").exists()


class ApiToken(AbstractAuthToken):
    """A knox token, of which only a hash is stored, with what its owner needs to tell it from the others."""

    name: models.CharField = models.CharField(max_length=80)
    last_used: models.DateTimeField = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expiry is not None and self.expiry <= timezone.now()


Visitor = User | AnonymousUser
"""What `request.user` may be."""
