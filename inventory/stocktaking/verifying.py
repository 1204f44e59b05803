"""Checks that a site's books hold together. It changes nothing, and returns what it finds in English."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import chain

from django.db.models import F, Min
from django.utils import timezone

from farm.models import Site, Tank
from inventory.acts.models import Claim
from inventory.balance import book
from inventory.balance.entries import SIGNS, ended_between
from inventory.balance.lines import Balance, Line
from inventory.balance.models import Closing, Holding, Revaluation
from inventory.balance.records import INSTANT, LONG_AGO
from inventory.balance.revaluing import revaluations_between
from inventory.balance.seals import Seals
from inventory.balance.services import last_closing
from inventory.balance.stretches import FAR_AHEAD
from inventory.stocktaking.misstatements import in_records, misstatements
from inventory.stocktaking.models import Stocktaking
from inventory.tonnes import ZERO, Mass, to_kilogram, total

# A tank's id, a product's id, and whether it is in transit.
Account = tuple[int | None, int, bool]


@dataclass
class Verdict:
    # The stored books contradict themselves.
    faults: list[str] = field(default_factory=list)
    # They are as they were signed, but that was wrong or is out of date.
    warnings: list[str] = field(default_factory=list)


def _account(line: Line) -> Account:
    assert line.product
    return line.tank.pk if line.tank else None, line.product.pk, line.in_transit


def _name(account: Account, balance: Balance) -> str:
    tank_id, product_id, in_transit = account
    where = f"tank {balance.tanks[tank_id]}" if tank_id else "transit" if in_transit else "pipework"
    return f"{where} ({balance.products[product_id]}, {'net' if balance.net else 'gross'})"


def _unequal(first: dict[Account, Mass], second: dict[Account, Mass]) -> Iterator[tuple[Account, Mass, Mass]]:
    """An account that is not listed is empty."""
    for account in first | second:
        masses = first.get(account, ZERO), second.get(account, ZERO)
        if None not in masses and masses[0] != masses[1]:
            yield account, *masses


def _sum_faults(balance: Balance, before: Balance | None) -> Iterator[str]:
    reached = {
        _account(line): total([line.opening_t, *(mass and mass * SIGNS[name] for name, mass in line.flows.items())])
        for line in balance.lines
    }
    for account, sum_t, book_t in _unequal(reached, {_account(line): line.book_t for line in balance.lines}):
        yield f"{_name(account, balance)} adds up to {sum_t} t, and its book is {book_t} t."
    if before:
        openings = {_account(line): line.opening_t for line in balance.lines}
        for account, was_t, now_t in _unequal({_account(line): line.book_t for line in before.lines}, openings):
            yield f"{_name(account, balance)} opens with {now_t} t after closing with {was_t} t."


def _sheet_faults(stocktaking: Stocktaking, balance: Balance) -> Iterator[str]:
    """The period's balance ends on the stock that was signed, from the book that was signed."""
    rows = (stocktaking.sheet or {})["accounts"]
    accounts = {(row["tank"], row["product"], row.get("in_transit", False)): row for row in rows}
    key = "net_t" if balance.net else "gross_t"
    signed = {account: None if row[key] is None else to_kilogram(row[key]) for account, row in accounts.items()}
    for account, signed_t, book_t in _unequal(signed, {_account(line): line.book_t for line in balance.lines}):
        yield f"{_name(account, balance)} was found as {signed_t} t, and its book closes with {book_t} t."
    if not balance.net:
        adjusted = {_account(line): line.flows["adjusted"] for line in balance.lines}
        signed = {
            account: to_kilogram(row["difference_t"] + row["natural_loss_t"]) for account, row in accounts.items()
        }
        for account, signed_t, now_t in _unequal(signed, adjusted):
            yield f"{_name(account, balance)} was adjusted by {signed_t} t, and the ledger now needs {now_t} t."


def _departures(site: Site, after: datetime, until: datetime) -> Iterator[str]:
    """The books keep the sealed mass. A net mass that came later is no departure."""
    sides = ended_between(site, after, until)
    for side, booked in zip(sides, Seals(site, after, until).as_booked(sides), strict=True):
        for name, was_t, now_t in (("gross", booked.gross_t, side.gross_t), ("net", booked.net_t, side.net_t)):
            if was_t is not None and was_t != now_t:
                yield f"{side} was closed with {was_t} t {name}, and the ledger has {now_t} t."


def _open_faults(site: Site, after: datetime) -> Iterator[str]:
    """What is kept up entry by entry is what the whole journal gives, whatever the order of entry was."""
    stored = Revaluation.objects.filter(site=site, at__gt=after)
    for tank in Tank.objects.filter(site=site):
        kept = {
            (each.gauging_id, each.was_t, each.gross_t)
            for each in stored.filter(tank=tank)
            if each.at > after + INSTANT
        }
        due = {(each.gauging_id, each.was_t, each.gross_t) for each in revaluations_between(tank, after, FAR_AHEAD)}
        if kept != due:
            yield f"the revaluations of tank {tank} are not those that its gaugings give."
    for each in Holding.objects.filter(site=site, since__gt=after, previous=None).select_related("gauging__result"):
        if not each.gauging.is_live or each.gauging.result.gross_t != each.gross_t:
            yield f"the book of tank {each.tank} starts with {each.gross_t} t, which its first gauging does not give."


def _unmarked_acts(site: Site) -> Iterator[str]:
    claims = Claim.objects.filter(act__site=site, differs=False)
    moved = claims.exclude(line__gross_t=F("movement__gross_t"), line__net_t=F("movement__net_t"))
    for claim in moved.select_related("act"):
        yield f"{claim.act} differs from the ledger and is not marked."


def verify_books(site: Site) -> Verdict:
    verdict = Verdict(faults=list(_unmarked_acts(site)))
    approved = Stocktaking.objects.filter(closing__in=Closing.objects.live().filter(site=site)).order_by("moment")
    last = last_closing(site)
    if Site.objects.get(pk=site.pk).closed_until != (last.moment if last else None):
        verdict.faults.append("The books are not locked up to the last stocktaking.")
    begun = Holding.objects.filter(site=site).aggregate(first=Min("since"))["first"]
    after = begun - INSTANT if begun else LONG_AGO
    # By basis, the balance of the period before.
    before: dict[bool, Balance] = {}
    for stocktaking in chain(approved.iterator(20), [None]):
        until = stocktaking.moment if stocktaking else max(timezone.now(), after)
        faults: list[str] = []
        for net in (False, True):
            balance = book.balance(site, after, until, net=net)
            faults += _sum_faults(balance, before.get(net))
            faults += _sheet_faults(stocktaking, balance) if stocktaking else []
            before[net] = balance
        if stocktaking:
            faults += [] if hasattr(stocktaking.closing, "seal") else ["it is not sealed. Run `tankfarm migrate`."]
            warnings = [*_departures(site, after, until), *(each.label for each in misstatements(stocktaking))]
        else:
            faults += _open_faults(site, after)
            warnings = [each.label for each in in_records(site, last, until)]
        verdict.faults += [f"{stocktaking or 'The open period'}: {each}" for each in faults]
        verdict.warnings += [f"{stocktaking or 'The open period'}: {each}" for each in warnings]
        after = until
    return verdict
