"""Things outside Python that some tests need."""

import io
import os
import shutil
import socket
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

ROOT = Path(__file__).resolve().parents[2]
TANKFARM = [sys.executable, str(ROOT / "manage.py")]


def program(*names):
    """The path of the first of these programs that is installed; skips the test if none is."""
    for name in names:
        if found := shutil.which(name):
            return found
    pytest.skip(f"needs {names[0]}, which is not installed")


def chromium_path():
    """The headless shell draws the same pages with none of the browser's own windows, and is much quicker."""
    shell = shutil.which("chromium-headless-shell")
    return os.environ.get("CHROMIUM") or shell or program("chromium", "chromium-browser", "google-chrome")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def pdf_text(content):
    """A PDF's text with every run of white space as one plain space."""
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())
