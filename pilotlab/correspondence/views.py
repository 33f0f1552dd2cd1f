from collections import Counter
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from comparisons.files.stored import stored_attachment
from comparisons.lookup import one_of
from comparisons.mail import wording
from comparisons.pages.web import comparison_view, posted, refusals_as_messages, refusals_on
from comparisons.phrases import counted, listed
from comparisons.policy import Access, Action
from comparisons.roster.models import Participation
from participants.links import absolute_url
from pilotlab.correspondence import forms, reminders, selectors, services
from pilotlab.correspondence.models import Message, MessageFile
from pilotlab.correspondence.subjects import subject_among, subjects_of

MESSAGES_PER_PAGE = 50


def _labs(access: Access) -> list[Participation]:
    labs = access.comparison.participations.select_related("laboratory")
    return list(labs.order_by("laboratory__acronym"))


@comparison_view(Action.ACT_FOR_LAB)
@require_safe
def index(request: HttpRequest, access: Access) -> HttpResponse:
    if not selectors.is_staff(access):
        return _thread(request, access, min(access.own_lab_ids))
    readable = selectors.readable_messages(access)
    last = dict(readable.values_list("participation").annotate(Max("created_at")).order_by())
    unread = Counter(selectors.unread_messages([access]).values_list("participation", flat=True))
    from_labs = Message.objects.filter(
        participation__comparison=access.comparison, is_from_lab=True
    )
    waiting = Counter(from_labs.exclude(id__in=readable).values_list("participation", flat=True))
    rows = [(lab, last.get(lab.id), unread[lab.id], waiting[lab.id]) for lab in _labs(access)]
    return render(request, "correspondence/index.html", {"rows": rows})


@comparison_view(Action.ACT_FOR_LAB)
def thread(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    return _thread(request, access, participation_id)


def _thread(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    lab = services.lab_of_thread(access, participation_id)
    subjects = subjects_of(access, lab)
    staff = selectors.staff_of(access.comparison)
    blind = selectors.kept_from(staff, access.user, lab.id)
    is_open = selectors.is_open_without_mark(access, Message.Kind.MESSAGE, lab)
    form = forms.MessageForm(request, blind=[] if is_open else blind)
    choices = [("", "Nothing in particular"), *((k, each.title) for k, each in subjects.items())]
    form.fields["about"].choices = choices  # type: ignore[attr-defined]
    if form.is_valid():
        with refusals_on(form):
            services.send_message(access, lab_id=lab.id, **form.arguments)
            messages.success(request, "Your message is in the thread.")
            return redirect("correspondence:thread", access.comparison.id, lab.id)
    readable = selectors.readable_messages(access).filter(participation=lab)
    newest = readable.select_related("author").prefetch_related("files__file").reverse()
    page = Paginator(newest, MESSAGES_PER_PAGE).get_page(request.GET.get("page"))
    shown = list(page)
    unread = list(selectors.unread_messages([access]).filter(id__in=[each.id for each in shown]))
    services.mark_read(access, unread)
    knows_no_result = selectors.is_staff(access) and access.is_blind and not access.acts_for(lab.id)
    rows = []
    for each in shown:
        must_wait = each.is_from_lab and not each.is_open
        kept = selectors.kept_from(staff, each.author, lab.id) if must_wait else []
        readers = [one.user.name for one in staff if one.user.name not in kept]
        subject = subject_among(subjects, each.about)
        rows.append((each, subject, each in unread, listed(kept), listed(readers)))
    context = {
        "lab": lab,
        "page": page,
        "rows": rows,
        "waiting": Message.objects.filter(participation=lab, is_from_lab=True)
        .exclude(id__in=readable)
        .count(),
        "early_readers": listed(blind) if is_open and not knows_no_result else "",
        "form": form.as_shown(),
    }
    return render(request, "correspondence/thread.html", context)


@comparison_view(Action.MANAGE_ROSTER)
def circular(request: HttpRequest, access: Access) -> HttpResponse:
    groups = {key: selectors.labs_in(access.comparison, key) for key in selectors.GROUPS}
    labs, chosen = _labs(access), request.GET.get("group", "all")
    staff = [] if access.is_blind else selectors.staff_of(access.comparison)
    blind = selectors.kept_from(staff, access.user, None)
    form = forms.CircularForm(request, blind=blind, lab_ids=list(groups.get(chosen, ())))
    if blind:
        form.fields[
            "has_no_result"
        ].help_text += " They can always read the copy for their own lab."
    choices = [(lab.id, f"{lab}" + " (withdrawn)" * bool(lab.withdrawn_on)) for lab in labs]
    form.fields["lab_ids"].choices = choices  # type: ignore[attr-defined]
    if form.is_valid():
        with refusals_on(form):
            sent = services.send_circular(access, **form.arguments)
            messages.success(
                request, f"The circular is in the thread of {counted(len(sent), 'lab')}."
            )
            return redirect("correspondence:index", access.comparison.id)
    context = {
        "form": form.as_shown(),
        "groups": [
            (selectors.GROUPS[key], " ".join(map(str, ids)), len(ids))
            for key, ids in groups.items()
        ],
    }
    return render(request, "correspondence/circular.html", context)


@comparison_view(Action.MANAGE_ROSTER)
def file_mail(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    lab = services.lab_of_thread(access, participation_id)
    back = reverse("correspondence:thread", args=[access.comparison.id, lab.id])
    blind = selectors.kept_from(selectors.staff_of(access.comparison), access.user, lab.id)
    form = forms.FiledMailForm(request, blind=blind, mailed_on=timezone.localdate())
    form.fields["text"].label = "Text of the mail"
    if form.is_valid():
        with refusals_on(form):
            services.file_mail(access, lab_id=lab.id, **form.arguments)
            messages.success(request, "The mail is filed.")
            return redirect(back)
    context = {
        "title": f"File a mail: {lab}",
        "intro": "Keep a copy of a mail that was sent outside Pilotlab. The lab can read it in its "
        "thread, but gets no mail about it. It cannot be changed or removed afterwards.",
        "form": form.as_shown(),
        "submit": "File it",
        "cancel_url": back,
    }
    return render(request, "forms/page.html", context)


@comparison_view(Action.ACT_FOR_LAB)
@require_safe
def download(request: HttpRequest, access: Access, messagefile_id: UUID) -> HttpResponseBase:
    files = MessageFile.objects.filter(message__in=selectors.readable_messages(access))
    return stored_attachment(one_of(files, messagefile_id).file)


@comparison_view(Action.MANAGE_ROSTER)
@require_POST
def remind(request: HttpRequest, access: Access) -> HttpResponse:
    items = [each for each in reminders.late_items(access) if each.key == request.POST.get("item")]
    with refusals_as_messages(request):
        sent = reminders.remind(access, [late for item in items for late in item.late])
        labs = listed(sorted({str(each.participation) for each in sent}))
        messages.success(request, f"The reminder is in the thread of {labs}.")
    return redirect("comparisons:index", access.comparison.id)


@comparison_view(Action.MANAGE_ROSTER)
def edit_wording(request: HttpRequest, access: Access) -> HttpResponse:
    comparison = access.comparison
    texts = wording.wordings_of(comparison)
    form = forms.WordingForm(posted(request), initial=texts)
    if form.is_valid():
        with refusals_on(form):
            if "preview" not in request.POST:
                reminders.save_wording(access, form.cleaned_data)
                messages.success(request, "The wording is saved.")
                return redirect("correspondence:wording", comparison.id)
            rows = reminders.checked_wording(access, form.cleaned_data)
            texts = {row.kind: row.text or wording.DEFAULTS[row.kind] for row in rows}
    example = {
        "sender": f"{access.user.name} <{access.user.email}>",
        "role": "participant for LAB",
        "lab": "LAB",
        "task": "Report the results for the artefact",
        "due": str(timezone.localdate()),
        "link": absolute_url("home") + "…",
    }
    previews = [(form[k], wording.filled(comparison, text, example)) for k, text in texts.items()]
    return render(request, "correspondence/wording.html", {"form": form, "previews": previews})
