"""The pages for files that come back: an edited Word file, and a signed PDF."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from comparisons.errors import Refused
from comparisons.files.stored import stored_attachment
from comparisons.pages.web import comparison_view, posted, refusals_as_messages, refusals_on
from comparisons.policy import Access, Action
from reports import selectors, services
from reports.returned.limits import FILE_BYTES
from reports.services.word_returns import WordReview


class WordForm(forms.Form):
    file = forms.FileField(label="Word file", widget=forms.FileInput({"accept": ".docx"}))


@comparison_view(Action.WRITE_REPORT)
def word(request: HttpRequest, access: Access) -> HttpResponse:
    form = WordForm(posted(request), request.FILES or None)
    if form.is_valid():
        upload = form.cleaned_data["file"]
        with refusals_on(form):
            content = upload.read(FILE_BYTES + 1)
            returned = services.return_word_file(access, name=upload.name, content=content)
            return redirect("reports:word-return", access.comparison.id, returned.id)
    context = {"page": "contents", "form": form, "returns": selectors.word_returns(access)}
    return render(request, "reports/word.html", context)


@comparison_view(Action.WRITE_REPORT)
def word_return(request: HttpRequest, access: Access, wordreturn_id: UUID) -> HttpResponse:
    chosen, refused = request.POST.getlist("change"), ""
    if request.method == "POST":
        try:
            count = services.take_word_changes(
                access,
                return_id=wordreturn_id,
                change_ids=chosen,
                state=request.POST.get("state", ""),
            )
        except Refused as refusal:
            refused = str(refusal)
        else:
            taken = "1 change is" if count == 1 else f"{count} changes are"
            messages.success(
                request, f"{taken} now in the text." if count else "Nothing was taken."
            )
            return redirect("reports:word-return", access.comparison.id, wordreturn_id)
    review = WordReview(access, wordreturn_id)
    if "download" in request.GET:
        return stored_attachment(review.returned.file)  # type: ignore[return-value]
    version = review.returned.version
    releases = selectors.releases_of(access.comparison)
    context = {
        "page": "contents",
        "review": review,
        "returned": review.returned,
        "later": releases.filter(created_at__gt=version.created_at).first(),
        "is_open": any(offer.can_be_taken for each in review.merges for offer in each.offers),
        "prepared": selectors.prepared_version(access.comparison),
        "chosen": chosen,
        "refused": refused,
    }
    return render(request, "reports/word_return.html", context)


@comparison_view(Action.RELEASE)
@require_POST
def sign(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponse:
    selectors.readable_version(access, version_id)
    with refusals_as_messages(request):
        if "file" not in request.FILES:
            raise Refused("Choose the signed PDF.")
        content = request.FILES["file"].read(FILE_BYTES + 1)  # type: ignore[union-attr]
        signed = services.add_signed_pdf(access, version_id=version_id, content=content)
        whose = f" for {signed.participation}" if signed.participation else ""
        messages.success(request, f"“{signed.title}”{whose} is now the signed file.")
    return redirect("reports:release", access.comparison.id, version_id)


@comparison_view(Action.RELEASE)
@require_POST
def unsign(request: HttpRequest, access: Access, report_file_id: UUID) -> HttpResponse:
    version_id = selectors.readable_file(access, report_file_id).version_id
    with refusals_as_messages(request):
        services.remove_signatures(access, file_id=report_file_id)
    return redirect("reports:release", access.comparison.id, version_id)
