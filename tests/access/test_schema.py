"""The OpenAPI schema is valid, and no request that Schemathesis makes from it gets a 500.

For a broad search, set SCHEMATHESIS_EXAMPLES to the number of requests for each operation, and SCHEMATHESIS_SEED.
"""

import os
import sys

import pytest
import schemathesis
from django.core.management import call_command
from django.core.signals import got_request_exception
from django.db import transaction
from django.db.models import Model
from django.test.client import ClientHandler
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode

from tests.access.bodies import post_bodies, sendable

pytestmark = pytest.mark.exhaustive

EXAMPLES = int(os.environ.get("SCHEMATHESIS_EXAMPLES", "4"))
SEED = int(os.environ.get("SCHEMATHESIS_SEED", "86"))


def test_the_schema_is_valid_and_made_without_a_warning(world, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", format="openapi-json", file=tmp_path / "schema.json")


@pytest.fixture
def errors():
    raised = []

    def note(request, **kwargs):
        raised.append(f"{request.method} {request.get_full_path()[:200]}: {sys.exc_info()[1]!r}"[:400])

    got_request_exception.connect(note)
    yield raised
    got_request_exception.disconnect(note)


def forgetful_application():
    """The product in this process, on the test's connection, with every request rolled back."""
    handler = ClientHandler()

    def application(environ, start_response):
        with transaction.atomic():
            answer = handler(environ)
            transaction.set_rollback(True)
        start_response(f"{answer.status_code} {answer.reason_phrase}", list(answer.items()))
        return [answer.content]

    return application


def _names_records(value):
    return isinstance(value[0] if isinstance(value, list) and value else value, Model)


def fuzz(world, operation, bodies, statuses):
    farm, name = world.farm, resolve(operation.path.replace("{id}", "1")).view_name
    ids = sendable({key: value for key, value in bodies.get(name, {}).items() if _names_records(value)})
    headers, query = world.visitors["both_sites"].headers, farm.query_of(name)
    if name == "api:telemetry-batch-list":
        headers = {"Authorization": f"Bearer {farm.device_token}"}
    fixed = {"path_parameters": {"id": farm.record_of(name).pk}} if "{id}" in operation.path else {}
    has_input = bool(len(operation.body) or len(operation.query))
    cases = operation.as_strategy(GenerationMode.POSITIVE, **fixed)
    if has_input:
        cases |= operation.as_strategy(GenerationMode.NEGATIVE, **fixed)

    @seed(SEED)
    @settings(max_examples=EXAMPLES if has_input else 1, phases=[Phase.generate], suppress_health_check=HealthCheck)
    @given(cases)
    def send(case):
        # A made-up id is refused at the door, and would hide all that lies behind it.
        if isinstance(case.body, dict) and operation.method == "post":
            case.body.update(ids)
        case.query = {**(case.query or {}), **query}
        statuses.append(case.call(headers=headers).status_code)

    send()


def test_schemathesis_finds_no_server_error(world, errors):
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", forgetful_application())
    bodies, statuses = post_bodies(world.farm), []
    for operation in schema.get_all_operations():
        fuzz(world, operation.ok(), bodies, statuses)
    assert not errors, "\n".join(errors)
    assert max(statuses) < 500
    assert sum(status < 300 for status in statuses) > len(statuses) / 5
