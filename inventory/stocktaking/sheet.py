"""The sheet: everything that a stocktaking finds, as the JSON that approval freezes."""

import json
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from common import digests
from farm.models import Product
from inventory.balance.ballast import net_by_last_sample
from inventory.balance.lines import Line
from inventory.balance.models import Posting
from inventory.stocktaking import loss
from inventory.stocktaking.counting import Count
from inventory.stocktaking.models import Pipe, Stocktaking
from inventory.tonnes import ZERO, Mass, combined_error_t, error_t, minus, share_of, to_kilogram, total

Json = dict[str, Any]

FIGURES = ("level_mm", "water_mm", "temperature_c", "volume_m3", "density_kg_m3", "gross_error_pct")
DIVISION = ("surplus_t", "shortage_t", "natural_loss_t", "within_error_t", "remainder_t", "chargeable_t")
# Parts of a surplus or of a shortage, whichever the product has.
UNSIGNED = ("within_error_t", "remainder_t")


def _account(tank_id: int | None, name: str, product: Any) -> Json:
    account = {"tank": tank_id, "name": name, "product": product.pk, "product_name": product.name}
    account |= dict.fromkeys(("gauging", "gauged_at", "running_operation", "running_number", *FIGURES))
    account["in_transit"] = False
    masses = ("book_t", "taken_on_t", "revalued_t", "gross_t", "net_t", "error_t", "natural_loss_t")
    return account | dict.fromkeys(masses, ZERO)


def _tank_account(line: Line, count: Count) -> Json:
    assert line.tank
    account = _account(line.tank.pk, line.tank.name, line.product)
    account |= {"book_t": line.book_t, "revalued_t": line.flows["revalued"], "gross_t": line.measured_t}
    if line.reading:
        gauging = count.gaugings[line.tank.pk]
        account |= {key: gauging.result.figures.get(key) for key in FIGURES}
        account["water_measured"] = gauging.is_water_measured
        account |= {"gauging": gauging.pk, "gauged_at": gauging.taken_at, "net_t": count.net_t[line.tank.pk]}
        account["error_t"] = line.measured_t and to_kilogram(error_t(line.measured_t, account["gross_error_pct"]))
    if line.running:
        account |= {"running_operation": line.running.operation_id, "running_number": line.running.number}
    return account


def _pipework_account(product: Product, count: Count, pipes: list[Pipe], tanks: list[Json]) -> Json:
    """Its net mass takes the mean ballast of the product's tanks, or if they hold none, of its last sample."""
    booked_t = total(line.book_t for line in count.balance.lines if line.is_pipework and line.product == product)
    taken_on_t = total(pipe.gross_t for pipe in pipes if pipe.is_taken_on(count.previous_pipes))
    gross_t = sum((pipe.gross_t for pipe in pipes), ZERO)
    in_tanks_t, net_in_tanks_t = (total(each[key] for each in tanks) for key in ("gross_t", "net_t"))
    net_t = share_of(gross_t, net_in_tanks_t, in_tanks_t)
    if in_tanks_t == 0:
        net_t = total(
            net_by_last_sample(product, count.balance.end, each.gross_t, each.density_kg_m3) for each in pipes
        )
    masses = {"book_t": total([booked_t, taken_on_t]), "taken_on_t": taken_on_t, "gross_t": gross_t}
    return _account(None, "", product) | masses | {"net_t": net_t if gross_t else ZERO}


def _transit_account(line: Line, count: Count) -> Json:
    """It is found as it is booked, and so has no difference."""
    moving = [each for each in count.balance.under_way if line.product and each.source.product_id == line.product.pk]
    net_t = total(replace(each, net=True).in_transit_t(count.balance.end) for each in moving)
    masses = {"book_t": line.book_t, "gross_t": line.book_t, "net_t": net_t}
    return (
        _account(None, "", line.product)
        | masses
        | {"in_transit": True, "transfers": [each.source.number for each in moving]}
    )


def _comparison(product: Product, accounts: list[Json], allowed: list[Decimal], error_offsets: bool) -> Json:
    """By product, so that what one tank gained from another, or from a pipe, cancels out."""
    sums = {key: total(each[key] for each in accounts) for key in ("book_t", "revalued_t", "gross_t", "net_t")}
    difference_t = minus(sums["gross_t"], sums["book_t"])
    found: Json = {"product": product.pk, "product_name": product.name, **sums, "difference_t": difference_t}
    found |= {"allowed_loss_t": total(allowed) if allowed else None, "error_t": None, **dict.fromkeys(DIVISION)}
    if difference_t is not None:
        found["error_t"] = combined_error_t(each["error_t"] for each in accounts)
        found |= loss.divide(difference_t, sum(allowed, ZERO), found["error_t"], error_offsets)
        shares = loss.share_out(found["natural_loss_t"], [max(-each["difference_t"], ZERO) for each in accounts])
        for account, share_t in zip(accounts, shares, strict=True):
            account["natural_loss_t"] = share_t
    return found


def totals_by_sign(products: list[Json]) -> dict[str, dict[str, Mass]]:
    """A part of a surplus and a part of a shortage do not add up, so each kind has its own total."""
    return {
        kind: {
            key: total(
                None if each[key] is None else to_kilogram(each[key]) for each in products if each[f"{kind}_t"] != 0
            )
            for key in UNSIGNED
        }
        for kind in ("surplus", "shortage")
    }


def _allowance(each: loss.Allowance) -> Json:
    norm = {name: getattr(each.norm, name) for name in ("basis", "season", "kg_per_t", "valid_from", "source")}
    where = {"name": str(each.line.tank), "product_name": str(each.line.product)}
    return {**where, **norm, "base_t": each.base_t, "loss_t": each.loss_t}


def _pipe(pipe: Pipe, count: Count) -> Json:
    names = ("id", "name", "capacity_m3", "filled_pct", "density_kg_m3", "gross_t")
    is_opening = pipe.is_taken_on(count.previous_pipes)
    return {name: getattr(pipe, name) for name in names} | {"is_opening": is_opening, "product_name": pipe.product.name}


def _plain(value: Decimal | date) -> float | str:
    if isinstance(value, Decimal):
        return float(value + 0)
    return (value.astimezone(UTC) if isinstance(value, datetime) else value).isoformat()


def build(stocktaking: Stocktaking, count: Count) -> Json:
    site = stocktaking.site
    balance = count.balance
    pipes = list(stocktaking.pipes.select_related("product"))
    allowances = loss.allowances(site, balance)
    accounts = []
    comparisons = []
    for product in balance.products.values():
        lines = [line for line in balance.lines if line.product == product]
        own = [_tank_account(line, count) for line in lines if line.tank]
        own_pipes = [pipe for pipe in pipes if pipe.product == product]
        if own_pipes or any(line.is_pipework for line in lines):
            own.append(_pipework_account(product, count, own_pipes, own))
        if any(each.source.product_id == product.pk for each in balance.under_way):
            own += [_transit_account(line, count) for line in lines if line.in_transit]
        for account in own:
            account["difference_t"] = minus(account["gross_t"], account["book_t"])
        if own:
            allowed = [each.loss_t for each in allowances if each.line.product == product]
            comparisons.append(_comparison(product, own, allowed, site.error_offsets_shortage))
            accounts += own
    sheet = {
        "since": count.previous and count.previous.moment,
        "error_offsets_shortage": site.error_offsets_shortage,
        "products": comparisons,
        "totals": totals_by_sign(comparisons),
        "accounts": accounts,
        "pipes": [_pipe(pipe, count) for pipe in pipes],
        "allowances": list(map(_allowance, allowances)),
        "never_gauged": [
            tank.name for tank in balance.tanks.values() if tank.in_service and tank.pk not in count.gaugings
        ],
    }
    return json.loads(json.dumps(sheet, default=_plain))


def fingerprint(stocktaking: Stocktaking, sheet: Json) -> str:
    """Lets approval refuse figures that changed after they were read."""
    return digests.of_json([stocktaking.version, sheet])[:20]


def postings(sheet: Json) -> list[Posting]:
    """Product in transit has none: it follows from its transfers."""
    return [
        Posting(
            tank_id=account["tank"],
            product_id=account["product"],
            gauged_at=account["gauged_at"] and datetime.fromisoformat(account["gauged_at"]),
            net_t=None if account["net_t"] is None else to_kilogram(account["net_t"]),
            **{name: to_kilogram(account[name]) for name in ("gross_t", "natural_loss_t", "taken_on_t")},
        )
        for account in sheet["accounts"]
        if not account.get("in_transit")
    ]
