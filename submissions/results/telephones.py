"""Who may see the telephone numbers in a county's ALI records."""

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency
from submissions.uploads.models import Upload

TELEPHONE = "tn"


def may_see_telephones(user: Visitor, upload: Upload) -> bool:
    """The county's coordinators and its region's staff may; viewers may not."""
    return Agency.objects.editable_by(user).filter(pk=upload.agency_id).exists()
