from celery import shared_task

from portal.mail.delivery import deliver_due

SCHEDULE = {"mail.deliver": 60}


@shared_task(name="mail.deliver", ignore_result=True)
def deliver_mail() -> None:
    deliver_due()
