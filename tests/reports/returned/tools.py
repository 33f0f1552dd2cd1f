"""What a committee does to a report: it edits the Word file, and it signs the PDF."""

import datetime
import json
import shutil
import subprocess
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from io import BytesIO
from pathlib import Path

import pytest
from asn1crypto import keys
from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from tests.reports.documents.reading import members

SYSTEM_PYTHON = "/usr/bin/python3"


def in_writer(folder, **orders):
    """By name, a Word file and the steps to edit it. Gives the files that LibreOffice saved."""
    bridge = shutil.which(SYSTEM_PYTHON) and subprocess.run([SYSTEM_PYTHON, "-c", "import uno"])
    if not (
        shutil.which("lowriter") and shutil.which("lomath") and bridge and bridge.returncode == 0
    ):
        pytest.skip("LibreOffice Writer, Math or the Python bridge is not installed")
    listed = []
    for name, (content, steps) in orders.items():
        (folder / f"{name}.docx").write_bytes(content)
        listed.append([str(folder / f"{name}{end}.docx") for end in ("", "-saved")] + [steps])
    script = Path(__file__).with_name("edit_in_writer.py")
    subprocess.run([SYSTEM_PYTHON, "-B", script, json.dumps(listed)], check=True, timeout=300)
    return {name: (folder / f"{name}-saved.docx").read_bytes() for name in orders}


def zipped(parts):
    out = BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def retyped(docx, *pairs):
    """With the first of each text in the body replaced by the other."""
    parts = members(docx)
    body = parts["word/document.xml"].decode()
    for old, new in pairs:
        assert old in body, old
        body = body.replace(old, new, 1)
    return zipped(parts | {"word/document.xml": body})


def signer(name):
    """With a synthetic certificate that it has issued itself."""
    key, der = ec.generate_private_key(ec.SECP256R1()), serialization.Encoding.DER
    subject = x509.Name.from_rfc4514_string(f"CN={name}," * bool(name) + "O=Synthetic institute")
    start = datetime.datetime(2025, 1, 1, tzinfo=datetime.UTC)
    certificate = x509.CertificateBuilder(
        subject, subject, key.public_key(), 1, start, start + datetime.timedelta(days=9000)
    ).sign(key, hashes.SHA256())
    secret = key.private_bytes(der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return signers.SimpleSigner(
        asn1.Certificate.load(certificate.public_bytes(der)),
        keys.PrivateKeyInfo.load(secret),
        SimpleCertificateStore(),
    )


def signed(pdf, name, box=None, **options):
    """In a thread, since pyHanko needs an event loop and Playwright has one running."""
    sign = partial(
        signers.sign_pdf,
        IncrementalPdfFileWriter(BytesIO(pdf)),
        signers.PdfSignatureMetadata(name or "Seal", **options),
        signer(name),
        new_field_spec=fields.SigFieldSpec(name or "Seal", box=box),
    )
    with ThreadPoolExecutor() as pool:
        return pool.submit(sign).result().getvalue()


def updated(pdf, change):
    """`change` gets a writer and the first page. The earlier bytes stay, as in signing."""
    writer, out = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    reference, _ = writer.find_page_for_modification(0)
    writer.mark_update(reference)
    change(writer, reference.get_object())
    writer.write(out)
    return out.getvalue()
