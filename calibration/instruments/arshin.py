"""Links to the public register of verifications, ФГИС «Аршин». Nothing here calls it."""

import re

_RECORD_URL = "https://fgis.gost.ru/fundmetrology/cm/results/1-{}"
# С is a certificate and И a notice of unfitness; a Latin C looks the same. Then the verifier's code, date and record.
_NUMBER = re.compile(r"[СCИ]-[^\W_]{1,5}/[0-9]{2}-[0-9]{2}-[0-9]{4}/([0-9]{1,12})", re.IGNORECASE)


def is_notice_of_unfitness(certificate: str) -> bool:
    return bool(record_url(certificate)) and certificate.lstrip("№ ").upper().startswith("И")


def record_url(certificate: str) -> str:
    """Empty for a number that is not in the register's form."""
    found = _NUMBER.fullmatch(re.sub(r"[\s№]", "", certificate).replace("–", "-"))
    return _RECORD_URL.format(found[1]) if found else ""
