"""A session can end while a page is open. `static/pilotlab.js` is the browser's half of this."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import render, resolve_url
from django.views.decorators.cache import never_cache

from participants.rules import signed_in, user_of


@signed_in
@never_cache
def session(request: HttpRequest) -> HttpResponse:
    """A script learns who is signed in. A person comes here after signing in again."""
    account = str(user_of(request).id)
    if _from_script(request):
        # Signing in changes the token, so the forms of a page that stayed open need the new one.
        return JsonResponse({"account": account, "token": get_token(request)})
    if request.GET.get("account", account) != account:
        messages.warning(request, "The page that you were working on belongs to another account.")
        return redirect_to_login(request.get_full_path())
    return render(request, "pilotlab/signed_in_again.html")


def explained(request: HttpRequest, response: HttpResponse) -> HttpResponse:
    """A script must not be sent to the sign-in page: it would take that page for its answer."""
    if not response.get("Location", "").startswith(f"{resolve_url(settings.LOGIN_URL)}?next="):
        return response
    if _from_script(request):
        return HttpResponse("You are not signed in.", content_type="text/plain", status=401)
    if request.method == "POST":
        messages.error(request, "Not saved: you were not signed in. Sign in, then try again.")
    return response


def _from_script(request: HttpRequest) -> bool:
    return (
        "HX-Request" in request.headers
        or request.headers.get("Sec-Fetch-Mode") == "cors"
        or not request.accepts("text/html")
    )
