from pathlib import Path

import metrology
from config import __version__
from metrology import selfcheck
from metrology.messages import Json


def report() -> Json:
    """The versions, the checksum of the installed `metrology` sources, and the published examples."""
    folder = Path(metrology.__file__).parent
    sources = {path.relative_to(folder.parent).as_posix(): path.read_bytes() for path in folder.rglob("*.py")}
    examples = selfcheck.run_examples()
    return {
        "version": __version__,
        "method_version": selfcheck.METHOD_VERSION,
        "checksum": selfcheck.checksum(sources),
        "examples": examples,
        "agrees": all(example["agrees"] for example in examples),
    }
