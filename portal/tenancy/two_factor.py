from portal.accounts.models import Visitor
from portal.tenancy.models import Region


def two_factor_required(user: Visitor) -> bool:
    return Region.objects.visible_to(user).filter(require_two_factor=True).exists()


def must_set_up_two_factor(user: Visitor) -> bool:
    return user.is_authenticated and two_factor_required(user) and not user.has_two_factor
