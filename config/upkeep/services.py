from django.db import transaction
from django.utils.translation import gettext_noop

from common import audit
from common.background import enqueue
from config.upkeep import tasks
from farm.access import ADMINISTRATOR, require
from farm.models import User


@transaction.atomic
def request_backup(user: User) -> None:
    require(user, None, ADMINISTRATOR)
    audit.record(user, gettext_noop("backup requested"), user)
    enqueue(tasks.back_up_now, slow=True)
