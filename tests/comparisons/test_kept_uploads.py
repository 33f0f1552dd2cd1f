from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile

from comparisons.files.uploads import kept_upload


class TableForm(forms.Form):
    title = forms.CharField()
    file = forms.FileField(required=False)
    kept = forms.CharField(required=False, widget=forms.HiddenInput)


def test_a_refused_form_asks_for_its_file_again_unless_it_has_kept_it(db):
    lost, kept = (TableForm({}, {"file": SimpleUploadedFile("a.csv", b"1,2")}) for _ in range(2))
    assert kept_upload(kept, "file", "kept", salt="test") == ("a.csv", b"1,2")
    assert "Choose the file again" in str(lost)
    assert "Choose the file again" not in str(kept)
