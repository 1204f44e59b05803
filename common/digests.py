"""SHA-256 digests: of a secret, so that it need not be kept, and of what a person was shown."""

import hashlib
import json
import secrets


def of_secret(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def new_secret(prefix: str = "") -> tuple[str, str]:
    """A token to show once, and the digest to keep."""
    secret = prefix + secrets.token_urlsafe(32)
    return secret, of_secret(secret)


def of_json(value: object, *, sort_keys: bool = True) -> str:
    """Some of these are stored, so the way the JSON is written must never change."""
    return hashlib.sha256(json.dumps(value, sort_keys=sort_keys).encode()).hexdigest()
