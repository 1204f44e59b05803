from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _


def require_reason(reason: str) -> None:
    """Raises ValidationError unless a reason is given. Cancelling or overriding a record needs one."""
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason.")})
