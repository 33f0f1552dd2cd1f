import pytest

from comparisons.errors import Refused
from comparisons.files.stored import attachment, path_of, read_file, store_file


def test_an_altered_or_missing_file_is_named(world):
    stored = store_file(world.comparison, name="form.csv", content=b"a file to damage")
    assert read_file(stored) == b"a file to damage"
    path_of(stored.sha256).write_bytes(b"something else")
    with pytest.raises(Refused, match=r"form\.csv has been altered"):
        read_file(stored)
    path_of(stored.sha256).unlink()
    with pytest.raises(Refused, match=r"form\.csv is missing"):
        read_file(stored)


def test_a_file_name_stays_a_name_in_the_header():
    header = attachment('../a"\r\nSet-Cookie: b.html', b"")["Content-Disposition"]
    assert header == 'attachment; filename="_a___Set-Cookie_ b.html"'
