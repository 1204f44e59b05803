"""Storing attachments and handing out downloads."""

import hashlib
from pathlib import PureWindowsPath

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from common.models import StoredFile

PDF = "application/pdf"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv"
JSON = "application/json"
_SIGNATURES = {b"%PDF-": (PDF, ".pdf"), b"\x89PNG\r\n": ("image/png", ".png"), b"\xff\xd8\xff": ("image/jpeg", ".jpg")}


def safe_name(name: str) -> str:
    return "".join("-" if char in '\\/:*?"<>|' or not char.isprintable() else char for char in name)[-200:]


def store(name: str, content: bytes, content_type: str) -> StoredFile:
    return StoredFile.objects.create(
        name=safe_name(name), content=content, content_type=content_type, sha256=hashlib.sha256(content).hexdigest()
    )


def store_attachment(upload: UploadedFile, field: str) -> StoredFile:
    """Keeps a scan. Its kind is told from its content, so that nothing a browser would run gets in."""
    if (upload.size or 0) > settings.MAX_UPLOAD_BYTES:
        limit = settings.MAX_UPLOAD_BYTES // 2**20
        raise ValidationError({field: _("The file is larger than %(limit)s MB.") % {"limit": limit}})
    content = upload.read()
    for signature, (content_type, suffix) in _SIGNATURES.items():
        if content.startswith(signature):
            return store(PureWindowsPath(upload.name or "scan").stem + suffix, content, content_type)
    raise ValidationError({field: _("Attach a PDF, PNG or JPEG file.")})


def download(name: str, content: bytes, content_type: str, *, inline: bool = False) -> HttpResponse:
    disposition = content_disposition_header(not inline, safe_name(name))
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def download_stored(file: StoredFile) -> HttpResponse:
    return download(file.name, bytes(file.content), file.content_type)
