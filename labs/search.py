"""Finding samples and passports. “Проба 7” finds only the sample, “паспорт № 7” only the passport, and “7” both.

Numbers are looked up exactly, in their unique indexes. Text is looked for only in rows that have any.
"""

import re

from django.db.models import QuerySet

from common.numbering import numbers_beginning
from farm.filters import text_matches
from farm.models import Site
from labs.models import Analysis, Sample

MOST_FOUND = 10
NAMED_NUMBER = re.compile(
    r"(?:проба|sample|(?P<passport>паспорт(?: качества)?|(?:quality )?passport))[\s№#N]*(?P<number>\d.*)", re.IGNORECASE
)


def samples(site: Site, text: str) -> QuerySet[Sample]:
    named = NAMED_NUMBER.fullmatch(text)
    if named and named["passport"]:
        return Sample.objects.none()
    at_site = Sample.objects.filter(site=site)
    ids = at_site.exclude(label="").filter(text_matches(text, "label")).values("pk")
    if numbers := numbers_beginning(named["number"] if named else text):
        ids = ids.union(at_site.filter(number__in=numbers).values("pk"))
    return Sample.objects.filter(pk__in=ids).select_related("tank").order_by("-taken_at", "-pk")[:MOST_FOUND]


def passports(site: Site, text: str) -> QuerySet[Analysis]:
    named = NAMED_NUMBER.fullmatch(text)
    if named and not named["passport"]:
        return Analysis.objects.none()
    at_site = Analysis.objects.filter(site=site)
    by_source = at_site.exclude(source="").filter(text_matches(text, "source")) if len(text) > 2 else at_site.none()
    ids = by_source.values("pk")
    if numbers := numbers_beginning(named["number"] if named else text):
        # The index leaves drafts out, so the query must say that it does too.
        ids = ids.union(at_site.exclude(passport_number="").filter(passport_number__in=numbers).values("pk"))
    found = Analysis.objects.filter(pk__in=ids, approved_at__isnull=False)
    return found.select_related("sample__tank").order_by("-pk")[:MOST_FOUND]
