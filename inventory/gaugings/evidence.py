"""Gathers what gaugings' conditions are tested on, in the same number of queries for one gauging or for many."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from calibration.instruments import selectors as instruments
from calibration.instruments.models import FIXED_KINDS, Instrument
from calibration.instruments.mountings import Mountings
from calibration.protocols.selectors import tables_contradicting_their_protocol, tables_missing_their_roof
from calibration.schedule.agenda import lapse_on, tank_histories
from farm.models import Site
from inventory.conditions.facts import GaugingFacts, Verified
from inventory.gaugings.models import Gauging, GaugingInstrument, GaugingResult
from inventory.gaugings.samples import SAME_LEVEL_MM
from labs.models import Analysis

# A gauging that was cancelled, and signed again this near in time at the same level, is the same gauging.
REENTERED_WITHIN = timedelta(hours=1)
OPTIONAL_READINGS = ("water_mm", "base_height_mm", "air_temperature_c")

Pairs = Sequence[tuple[Gauging, GaugingResult]]


def verified_on(instrument: Instrument, history: Sequence[instruments.Verdict], day: date) -> Verified:
    return Verified(instrument, day, instruments.covering(history, day), instruments.next_failure(history, day))


def _predecessors(pairs: Pairs) -> dict[int, list[int]]:
    """By gauging id: the entry that it corrects, and any that was cancelled and signed again as it."""
    times = [gauging.taken_at for gauging, _result in pairs]
    cancellations = Gauging.objects.filter(
        tank__in={gauging.tank_id for gauging, _result in pairs},
        taken_at__range=(min(times) - REENTERED_WITHIN, max(times) + REENTERED_WITHIN),
        supersedes__isnull=False,
        cancels=True,
    )
    cancelled: Any = list(cancellations.values_list("supersedes", "tank", "taken_at", "supersedes__result__level_mm"))
    found = {}
    for gauging, result in pairs:
        found[gauging.pk] = [gauging.supersedes_id] if gauging.supersedes_id else []
        found[gauging.pk] += [
            pk
            for pk, tank_id, taken_at, level_mm in cancelled
            if tank_id == gauging.tank_id
            and pk != gauging.pk
            and abs(taken_at - gauging.taken_at) <= REENTERED_WITHIN
            and abs((level_mm or 0) - (result.level_mm or 0)) <= SAME_LEVEL_MM
        ]
    return found


def _earlier_entries(pairs: Pairs) -> dict[int, list[Gauging]]:
    """By gauging id, back through every correction. It takes a query for each step back."""
    found: dict[int, list[Gauging]] = defaultdict(list)
    ahead = [(pk, earlier) for pk, ids in _predecessors(pairs).items() for earlier in ids]
    while ahead:
        entries = Gauging.objects.only("readings", "supersedes").in_bulk({earlier for _pk, earlier in ahead})
        for pk, earlier in ahead:
            found[pk].append(entries[earlier])
        ahead = [(pk, before) for pk, earlier in ahead if (before := entries[earlier].supersedes_id)]
    return found


def _named_instruments(gauging_ids: Collection[int]) -> dict[int, list[Instrument]]:
    found = defaultdict(list)
    links = GaugingInstrument.objects.filter(gauging__in=gauging_ids).select_related("instrument")
    for link in links.order_by("instrument"):
        found[link.gauging_id].append(link.instrument)
    return found


def _passports(analysis_ids: Collection[int]) -> dict[int | None, Analysis]:
    """A later passport with the same density stands in: it may add the instrument or the laboratory's conditions."""
    related = ("instrument", "sample__current__instrument", "sample__current__sample")
    found: dict[int | None, Analysis] = {}
    for used in Analysis.objects.filter(pk__in=analysis_ids).select_related(*related):
        latest = used.sample.current
        found[used.pk] = latest if latest and latest.density == used.density else used
    return found


def _dropped_by_laboratory(passports: Collection[Analysis]) -> dict[int, list[Instrument]]:
    """By sample id, where its passport names no instrument: those that an earlier one named."""
    bare = [each.sample_id for each in passports if not each.instrument_id]
    found = defaultdict(list)
    for earlier in Analysis.objects.filter(sample__in=bare, approved_at__isnull=False).select_related("instrument"):
        if earlier.instrument:
            found[earlier.sample_id].append(earlier.instrument)
    return found


class _Evidence:
    def __init__(self, site: Site, pairs: Pairs) -> None:
        self.site = site
        self.pairs = pairs
        self.earlier = _earlier_entries(pairs)
        ids = [gauging.pk for gauging, _result in pairs]
        self.named = _named_instruments(ids + [each.pk for entries in self.earlier.values() for each in entries])
        self.passports = _passports({result.analysis_id for _gauging, result in pairs if result.analysis_id})
        self.dropped = _dropped_by_laboratory(list(self.passports.values()))
        self.unnamed = {gauging.pk: self._unnamed_gauges(gauging) for gauging, _result in pairs}
        used = [each for own in (*self.named.values(), *self.unnamed.values()) for each in own]
        used += [each.instrument for each in self.passports.values() if each.instrument]
        self.histories = instruments.histories(set(used))
        self.tank_histories = tank_histories(site)
        tables = [result.table for gauging, result in pairs if result.table]
        self.roofless = tables_missing_their_roof({table.pk for table in tables if table.afloat_from_mm})
        self.contradicted = tables_contradicting_their_protocol({table.pk for table in tables}) - self.roofless

    @cached_property
    def mountings(self) -> Mountings:
        return Mountings({gauging.tank_id for gauging, _result in self.pairs})

    def _unnamed_gauges(self, gauging: Gauging) -> list[Instrument]:
        """An imported journal states its levels with their corrections, by gauges that we do not know."""
        level_by = gauging.readings["level"]["by"]
        if level_by not in FIXED_KINDS or gauging.source == Gauging.Source.IMPORTED:
            return []
        if any(each.kind == level_by for each in self.named[gauging.pk]):
            return []
        return self.mountings.gauges(gauging.tank, level_by, gauging.taken_at)

    def _verified(self, gauging: Gauging, day: date, passport: Analysis | None) -> list[Verified]:
        days = dict.fromkeys([*self.named[gauging.pk], *self.unnamed[gauging.pk]], day)
        if passport and passport.instrument:
            days[passport.instrument] = date.fromisoformat(passport.results["density"]["tested_on"])
        return [verified_on(each, self.histories[each.pk], used_on) for each, used_on in days.items()]

    def facts(self, gauging: Gauging, result: GaugingResult) -> GaugingFacts:
        day = self.site.local_date(gauging.taken_at)
        passport = None if gauging.readings.get("density") else self.passports.get(result.analysis_id)
        named = self.named[gauging.pk]
        earlier = self.earlier[gauging.pk]
        once_named = dict.fromkeys(each for entry in earlier for each in self.named[entry.pk])
        once_named |= dict.fromkeys(self.dropped[passport.sample_id] if passport else [])
        once_read = {key for entry in earlier for key in OPTIONAL_READINGS if key in entry.readings}
        with_constants = (
            each
            for each in self.unnamed[gauging.pk]
            if any(instruments.level_settings(each, gauging.taken_at).values())
        )
        return GaugingFacts(
            method=gauging.method,
            day=day,
            readings=gauging.readings,
            table=result.table,
            ullage_only="ullage_only" in gauging.settings,
            tank_lapse=lapse_on(self.tank_histories[gauging.tank_id], day),
            table_lacks_roof=result.table_id in self.roofless,
            table_contradicts_protocol=result.table_id in self.contradicted,
            instruments=named,
            verified=self._verified(gauging, day, passport),
            passport=passport,
            unapplied_gauge=next(with_constants, None),
            removed_instruments=[each for each in once_named if each not in named],
            removed_readings=sorted(once_read - gauging.readings.keys()),
        )


def facts_of(site: Site, pairs: Pairs) -> list[GaugingFacts]:
    """For each of these stored gaugings with its result."""
    if not pairs:
        return []
    evidence = _Evidence(site, pairs)
    return [evidence.facts(*pair) for pair in pairs]
