"""The API's bodies: ids are held to the site, and no figure, date or text breaks anything."""

from functools import partial

import pytest
from rest_framework import serializers

from farm import rest
from farm.models import Site, User
from tests.access.bodies import post_bodies, sendable
from tests.access.rules import RULES
from tests.access.visitors import told
from tests.support.routes import routes

pytestmark = pytest.mark.exhaustive

NUMBER = serializers.IntegerField | serializers.FloatField | serializers.DecimalField
# A shift and a stocktaking are open already, and the gauge's reading is signed: these are refused for that alone.
BUSY = {"api:shift-list", "api:stocktaking-list", "api:telemetry-tank-sign"}


@pytest.fixture
def endpoints(world, monkeypatch):
    """(route's name, method, a sound body, the fields that it reads) of each endpoint that takes a body."""
    asked, bodies, found = [], post_bodies(world.farm), []

    def note(view, serializer_class, **options):
        asked.append(serializer_class(context=view.get_serializer_context(), **options).fields)
        raise serializers.ValidationError

    with monkeypatch.context() as patch:
        patch.setattr(rest.SiteViewSet, "read", note)
        for name, route in routes().items():
            for method in {"post", "patch"} & set(route.methods) if route.is_api else ():
                world.visitors["both_sites"].send(method, world.farm.url(name))
                if asked:
                    fields = {key: field for key, field in asked.pop().items() if not field.read_only}
                    found.append((name, method, bodies.get(name, {}) if method == "post" else {}, fields))
    assert len(found) > 100
    return found


def element_of(field):
    """The field inside any lists, and what wraps a value in as many."""
    if inner := getattr(field, "child_relation", None) or (isinstance(field, serializers.ListField) and field.child):
        element, wrap = element_of(inner)
        return element, lambda value: [wrap(value)] * (1 if hasattr(field, "child_relation") else 2)
    return field, lambda value: value


def test_the_bodies_are_sound(world):
    faults = []
    for name, body in post_bodies(world.farm).items():
        answer = world.visitors["both_sites"].send("post", world.farm.url(name), sendable(body))
        if answer.status_code >= 300 and not (name in BUSY and answer.status_code == 400):
            faults.append(f"{name}: {told(answer)}")
    assert not faults, "\n".join(faults)


def test_a_body_cannot_write_to_a_site_where_one_only_reads(world):
    faults, bodies = [], post_bodies(world.other)
    for name, route in routes().items():
        if route.is_api and "post" in route.methods and "pk" not in route.parameters:
            if RULES[name].allows("auditor", "post") or not RULES[name].write - {"admin"}:
                continue
            answer = world.visitors["guest"].send("post", world.other.url(name), sendable(bodies[name]))
            if answer.status_code != 403:
                faults.append(f"{name}: {told(answer)}")
    assert not faults, "\n".join(faults)


def test_ids_of_another_site_are_refused(world, endpoints):
    faults = []
    for name, method, body, fields in endpoints:
        for key, field in fields.items():
            element, wrap = element_of(field)
            if not isinstance(element, serializers.RelatedField):
                continue
            assert isinstance(element, rest.Visible), (name, key)
            assert body or method == "patch" or name in BUSY, f"Give {name} a body."
            model = element.queryset.model
            theirs = world.other.depot.operator if model is User else world.other.record(model)
            send = partial(_send, world, name, method, body | {key: wrap(theirs)})
            if "admin" not in RULES[name].write or len(RULES[name].write) > 1:
                answer = send("all_roles")
                if answer.status_code != 400 or "does not exist" not in str(answer.json().get(key)):
                    faults.append(f"{method} {name} {key}, unseen: {told(answer)}")
            # Someone who works at both may name either site's records, but not mix them.
            others = [each for each in body if each != key and _is_record(fields[each])]
            is_mixed = others or "pk" in routes()[name].parameters
            if is_mixed and not (model is Site and name.startswith("api:user-")):
                answer = send("both_sites")
                if answer.status_code != 400:
                    faults.append(f"{method} {name} {key}, mixed: {told(answer)}")
    assert not faults, "\n".join(faults)


def _is_record(field):
    return isinstance(element_of(field)[0], serializers.RelatedField)


def _send(world, name, method, body, person="both_sites"):
    return world.visitors[person].send(method, world.farm.url(name), sendable(body))


def _spoilt(element):
    """(value, whether it must be refused)."""
    if isinstance(element, NUMBER):
        return [("NaN", True), (10**17, False), (-(10**17), False)]
    if isinstance(element, serializers.DateField):
        return [("9999-12-31", True), ("2200-12-31", False)]
    if isinstance(element, serializers.DateTimeField):
        return [("0001-01-01T00:00:00Z", True), ("1950-01-01T00:00:00Z", False)]
    if isinstance(element, serializers.CharField):
        return [("я" * 5000, False)]
    if isinstance(element, serializers.JSONField | serializers.DictField):
        return [({"\ud800": 1}, True), ({"level": [[], {}]}, False), ([1], False)]
    return []


def test_no_figure_date_or_text_breaks_an_endpoint(world, endpoints):
    faults = []
    for name, method, body, fields in endpoints:
        body = ({"reason": "A mistake"} if "reason" in fields and not body else {}) | body
        for key, field in fields.items():
            element, wrap = element_of(field)
            for value, is_refused in _spoilt(element) if key != "version" else ():
                answer = _send(world, name, method, body | {key: wrap(value)})
                if answer.status_code >= 500 or (
                    is_refused and (answer.status_code != 400 or key not in answer.json())
                ):
                    faults.append(f"{method} {name} {key}={ascii(value)[:30]}: {told(answer)}")
    assert not faults, "\n".join(faults)
