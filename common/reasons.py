from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _


def require_reason(reason: str) -> None:
    """For whatever withdraws or overrides a record."""
    if not reason.strip():
        raise ValidationError({"reason": _("Give the reason.")})
