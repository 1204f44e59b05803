"""What must hold of the books, whatever was done to them."""

from collections import defaultdict
from decimal import Decimal
from itertools import pairwise

from inventory.acts.models import Act, ActLine, Claim
from inventory.balance import book
from inventory.balance.models import UnexplainedChange
from inventory.balance.periods import Period
from inventory.balance.stock import stock
from tests.inventory.machine import physical

OUTGOING = ("delivered", "own_use", "losses")
# Each net mass is rounded to the kilogram.
NET_ROUNDING_T = Decimal("0.03")


def _account(line):
    return line.tank.name if line.tank else "transit" if line.in_transit else "pipework", line.product.name


def _columns(balance):
    """By account, every column that is not zero."""
    found = {}
    for line in balance.lines:
        masses = {"opening": line.opening_t, **line.flows, "book": line.book_t, "measured": line.measured_t}
        if masses := {name: mass_t for name, mass_t in masses.items() if mass_t != 0}:
            found[_account(line)] = masses
    return found


def figures(site, span):
    """Gross and net."""
    gross = book.balance(site, *span)
    return _columns(gross), _columns(book.work_out(gross.records, net=True))


def periods(site, length, since, until):
    """Those that cover (since, until], in order."""
    day, shift = site.shift_at(since) if length == "shift" else (site.reporting_day(since), 1)
    found = [Period(site, length, day, shift)]
    while found[-1].span[1] < until:
        found.append(found[-1].neighbour(1))
    return found


def read_books(site, since, until):
    """By length and basis, each period's span with its figures."""
    books = defaultdict(list)
    for length in ("shift", "day", "month"):
        for period in periods(site, length, since, until):
            for net, accounts in zip((False, True), figures(site, period.span), strict=True):
                books[length, net].append((period.span, accounts))
    return books


def _column(accounts, name):
    return {account: masses[name] for account, masses in accounts.items() if name in masses}


def check_sums(books):
    for key, rows in books.items():
        for span, accounts in rows:
            for account, masses in accounts.items():
                terms = [(name, mass_t) for name, mass_t in masses.items() if name not in ("book", "measured")]
                if None not in masses.values():
                    reached_t = sum(-mass_t if name in OUTGOING else mass_t for name, mass_t in terms)
                    assert reached_t == masses.get("book", 0), f"{key} {span} {account} does not add up"
        for (earlier, closing), (later, opening) in pairwise(rows):
            assert earlier[1] == later[0], f"{key}: {earlier} does not meet {later}"
            was, now = _column(closing, "book"), _column(opening, "opening")
            # A tank with no mass yet has no book, and no line at all before its first gauging.
            unbegun = {account for account, mass_t in (was | now).items() if mass_t is None and account not in was}
            for account in (was.keys() | now.keys()) - unbegun:
                if was.get(account, 0) is not None:
                    assert now.get(account, 0) == was.get(account, 0), f"{key} {later} {account} opens differently"
    for net in (False, True):
        for (start, end), whole in books["month", net]:
            days = [(span, accounts) for span, accounts in books["day", net] if start <= span[0] < span[1] <= end]
            # Nothing happened before the beginning, or after the last of the days.
            if days and days[0][0][0] <= max(start, physical.BEGINNING - physical.HOUR):
                _check_parts(whole, [accounts for _span, accounts in days])


def _check_parts(whole, parts):
    sums = defaultdict(Decimal)
    for sign, accounts in [(-1, whole), *((1, each) for each in parts)]:
        for account, masses in accounts.items():
            if None in masses.values():
                return
            for name in masses.keys() - {"opening", "book", "measured"}:
                sums[account, name] += sign * masses[name]
    assert not any(sums.values()), f"the days do not add up to their month: {dict(sums)}"


def _differences(accounts):
    found = {account: masses.get("measured", 0) - masses.get("book", 0) for account, masses in accounts.items()}
    return {account: mass_t for account, mass_t in found.items() if mass_t}


def check_truth(farm, books):
    for (length, net), rows in books.items():
        for (start, end), accounts in rows:
            where, lost_t = f"{length} to {end}, {'net' if net else 'gross'}", farm.differences_t(end)
            assert all(None not in masses.values() for masses in accounts.values()), f"{where}: unknown in {accounts}"
            found_t = _differences(accounts)
            if net:
                for account in found_t | lost_t:
                    error_t = found_t.get(account, 0) - lost_t.get(account, 0) * physical.NET_SHARE
                    assert abs(error_t) <= NET_ROUNDING_T, f"{where}: {account} differs by {found_t.get(account)}"
                continue
            assert found_t == lost_t, f"{where}: the differences are {found_t}, and the losses {lost_t}"
            in_tanks = {
                key: mass_t for key, mass_t in _column(accounts, "measured").items() if key[0] in physical.TANKS
            }
            assert in_tanks == farm.stock_t(end), f"{where}: the stock is {in_tanks}, not {farm.stock_t(end)}"
            for name, kind in (("received", "receipt"), ("delivered", "delivery"), ("own_use", "own_use")):
                assert sum(_column(accounts, name).values()) == farm.moved_t(kind, start, end), f"{where}: {name}"
            assert sum(_column(accounts, "transferred").values()) == 0, f"{where}: transfers change the site's book"


def check_sheets(farm, clerk):
    loop_t = 0
    for count in clerk.counts:
        rows = clerk.record(count).sheet["accounts"]
        found_t = {
            (row["name"], row["product_name"]): Decimal(str(row["difference_t"])) for row in rows if row["difference_t"]
        }
        lost_t = farm.differences_t(count.at, before_count=True)
        if filled_t := farm.loop_t(count.at) - loop_t:
            lost_t["", physical.CRUDE] = filled_t
        assert found_t == lost_t, f"the sheet of {count.at} has {found_t}, and the losses are {lost_t}"
        loop_t += filled_t


def check_alerts(farm, clerk):
    """Those of the open period: each is a loss, and a large loss has one."""
    since = clerk.counts[-1].at if clerk.counts else physical.BEGINNING
    alerts = UnexplainedChange.objects.filter(site=clerk.depot.site, state="open", ended_at__gt=since)
    raised = {(name, at): -change_t for name, at, change_t in alerts.values_list("tank__name", "ended_at", "change_t")}
    lost_t = defaultdict(Decimal)
    for each in farm.losses:
        lost_t[each.tank, each.seen_at] += each.mass_t
    for each in farm.all(physical.WrittenOff):
        lost_t[each.tank, each.seen_at] -= each.mass_t
    assert raised.items() <= lost_t.items(), f"alerts {raised} for the losses {dict(lost_t)}"
    assert {key for key, mass_t in lost_t.items() if mass_t > 50 and key[1] > since} <= raised.keys()


def closed_figures(site, labels, moment):
    """Of these periods by their names, which is how a user finds them, and the stock at the closing."""
    spans = [Period(site, *label).span for label in labels]
    lines = stock(site, moment).lines
    return {
        "stock": [(_account(line), line.gross_t, line.net_t, line.book_t) for line in lines],
        **{label: (span, figures(site, span)) for label, span in zip(labels, spans, strict=True)},
    }


def closed_labels(site, moment):
    """The last closed shift, day and month."""
    last = [
        periods(site, length, moment + physical.HOUR / 60, moment)[0].neighbour(-1)
        for length in ("shift", "day", "month")
    ]
    return [(each.length, each.day, each.shift) for each in last if each.span[1] > physical.BEGINNING]


def stored_act(pk):
    return Act.objects.values().get(pk=pk), list(ActLine.objects.filter(act=pk).values())


def check_acts(site, issued):
    """`issued` holds each act as it was first read."""
    for pk in Act.objects.filter(site=site).values_list("pk", flat=True):
        assert issued.setdefault(pk, stored_act(pk)) == stored_act(pk), "an issued act has changed"
    for claim in Claim.objects.filter(act__site=site, differs=False):
        line, movement = claim.line, claim.movement
        printed = line.gross_t, line.net_t, line.opening.taken_at, line.closing.taken_at
        assert printed == (movement.gross_t, movement.net_t, movement.started_at, movement.ended_at), (
            "an act is unmarked"
        )
