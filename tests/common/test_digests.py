import hashlib

from common import digests


def test_json_is_digested_as_stored_digests_were():
    written = b'{"a": [1.5, "\\u0420"], "b": null}'
    assert digests.of_json({"b": None, "a": [1.5, "Р"]}) == hashlib.sha256(written).hexdigest()


def test_a_new_secret_comes_with_its_digest():
    secret, kept = digests.new_secret("tf_")
    assert secret.startswith("tf_")
    assert kept == hashlib.sha256(secret.encode()).hexdigest()
