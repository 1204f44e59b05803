"""Calls one function of these benchmarks on the product of any checkout, and prints what it returns as JSON.

python -m benchmarks.farm.worker CHECKOUT MODULE:FUNCTION JSON_ARGUMENTS
"""

import json
import sys
from pkgutil import resolve_name

import django


def main(checkout: str, function: str, arguments: str) -> None:
    # `benchmarks` is imported already, so only the product comes from there.
    sys.path.insert(0, checkout)
    from config import memory

    django.setup()
    memory.settle()  # As the server and the Celery worker do.
    print(json.dumps(resolve_name(function)(*json.loads(arguments))))


if __name__ == "__main__":
    main(*sys.argv[1:])
