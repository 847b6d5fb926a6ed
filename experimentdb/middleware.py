"""Rate limits, and the headers that every reply carries."""

import time
from collections.abc import Callable

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.cache import patch_vary_headers

View = Callable[[HttpRequest], HttpResponse]

# Plotly and Swagger UI style their elements inline. No script is inline.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
)


def _rate_class(request: HttpRequest) -> tuple[str, int]:
    """Return the kind of request, and by what QNET_RATE_LIMIT is divided to give that kind's limit."""
    if request.method == "POST" and request.path.endswith("/login/"):
        return "logins", 120
    if request.path.endswith(settings.QNET_EXPORT_SUFFIXES):
        return "exports", 20
    if request.method == "POST":
        return "writes", 10
    return "requests", 1


def rate_limits(get_response: View) -> View:
    """Limit the requests of each kind per minute and client address. Each process counts alone."""

    def limited(request: HttpRequest) -> HttpResponse:
        kind, divisor = _rate_class(request)
        most = max(settings.QNET_RATE_LIMIT // divisor, 1)
        minute, second = divmod(int(time.time()), 60)
        counter = f"{kind}:{request.META.get('REMOTE_ADDR')}:{minute}"
        cache.add(counter, 0, timeout=120)
        if cache.incr(counter) > most:
            wait_seconds = 60 - second
            detail = f"More than {most:,} {kind} in a minute. Try again in {wait_seconds} s."
            refusal = _too_many(request, detail)
            refusal["Retry-After"] = str(wait_seconds)
            return refusal
        return get_response(request)

    return limited


def _too_many(request: HttpRequest, detail: str) -> HttpResponse:
    """Answer a browser with a page, and a script with JSON. Neither touches the database."""
    if request.get_preferred_type(["application/json", "text/html"]) == "text/html":
        return HttpResponse(render_to_string("429.html", {"detail": detail}), status=429)
    return JsonResponse({"detail": detail}, status=429)


def headers(get_response: View) -> View:
    """Set the content security policy, and let pages of any origin call the API.

    Browsers send no cookies with such calls, so without a token they read only what is published.
    """

    def with_headers(request: HttpRequest) -> HttpResponse:
        api = request.path.startswith("/api/")
        preflight = (
            request.method == "OPTIONS" and "Access-Control-Request-Method" in request.headers
        )
        if api and preflight:
            response = HttpResponse(
                status=204, headers={"Access-Control-Allow-Headers": "Authorization, Content-Type"}
            )
        else:
            response = get_response(request)
        if api:
            response["Access-Control-Allow-Origin"] = "*"
        else:
            # A page and the part that it polls for share an address, and caches must keep them apart.
            patch_vary_headers(response, ["HX-Request"])
        response["Content-Security-Policy"] = _POLICY
        return response

    return with_headers
