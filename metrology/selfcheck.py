"""What an attestation of the software asks for (РМГ 86 12.2): a version, a checksum and the published examples."""

import hashlib
from collections.abc import Iterable, Mapping

from metrology import METHOD_VERSION, examples
from metrology.messages import Json
from metrology.rounding import round_half_away
from metrology.verification import examples as verification_examples

__all__ = ["METHOD_VERSION", "checksum", "run_examples"]

EXAMPLES = [*examples.EXAMPLES, *verification_examples.EXAMPLES]


def checksum(sources: Mapping[str, bytes]) -> str:
    """SHA-256 of the list that `sha256sum` prints for the files, sorted by path, with line ends taken as LF."""
    digests = {path: hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest() for path, text in sources.items()}
    listing = "".join(f"{digests[path]}  {path}\n" for path in sorted(digests))
    return hashlib.sha256(listing.encode()).hexdigest()


def run_examples(chosen: Iterable[examples.Example] | None = None) -> list[Json]:
    """Each example's printed value beside ours. `render` gives a row's title in another language."""
    rows = []
    for example in EXAMPLES if chosen is None else chosen:
        ours = float(round_half_away(example.compute(), example.digits))
        rows.append(
            {
                "source": example.source,
                "title": example.template % {},
                "template": example.template,
                "printed": example.printed,
                "ours": ours,
                "digits": example.digits,
                "unit": example.unit,
                "agrees": ours == example.printed,
            }
        )
    return rows
