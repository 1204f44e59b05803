import logging
from datetime import timedelta

from calibration.schedule import reminders
from calibration.schedule.services import base_height
from common.background import enqueue, periodic
from common.tasks import send_mail
from farm.models import Site, Tank

logger = logging.getLogger(__name__)


@periodic(timedelta(minutes=15))
def send_reminders() -> None:
    told = 0
    for site in Site.objects.all():
        try:
            told += reminders.remind(site)
        except Exception:
            logger.exception("No reminders could be made for %s; the other sites go on", site)
    if told:
        enqueue(send_mail)


@periodic(timedelta(minutes=15))
def evaluate_base_heights() -> None:
    for tank in Tank.objects.filter(in_service=True).select_related("site"):
        try:
            base_height.evaluate(tank)
        except Exception:
            logger.exception("The base height of %s could not be evaluated; the other tanks go on", tank)
