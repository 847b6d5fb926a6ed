"""Rate limits, and the headers that every reply carries."""

import time
from collections.abc import Callable

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, JsonResponse

View = Callable[[HttpRequest], HttpResponse]

# Plotly and Swagger UI style their elements inline. No script is inline.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
)


def rate_limits(get_response: View) -> View:
    """Requests a minute from one address, counted in this process."""

    def limited(request: HttpRequest) -> HttpResponse:
        if request.method == "POST" and request.path.endswith("/login/"):
            kind, share = "logins", 120
        elif request.path.endswith(settings.QNET_EXPORT_SUFFIXES):
            kind, share = "exports", 20
        else:
            kind, share = ("writes", 10) if request.method == "POST" else ("requests", 1)
        minute, second = divmod(int(time.time()), 60)
        key, most = (
            f"{kind}:{request.META.get('REMOTE_ADDR')}:{minute}",
            max(settings.QNET_RATE_LIMIT // share, 1),
        )
        cache.add(key, 0, 120)
        if cache.incr(key) > most:
            detail = f"More than {most:,} {kind} in a minute. Try again in {60 - second} s."
            return JsonResponse(
                {"detail": detail}, status=429, headers={"Retry-After": str(60 - second)}
            )
        return get_response(request)

    return limited


def headers(get_response: View) -> View:
    """Any origin may call the API. Browsers then send no cookies, so it reads what is published."""

    def with_headers(request: HttpRequest) -> HttpResponse:
        api = request.path.startswith("/api/")
        if (
            api
            and request.method == "OPTIONS"
            and "Access-Control-Request-Method" in request.headers
        ):
            response = HttpResponse(
                status=204, headers={"Access-Control-Allow-Headers": "Authorization, Content-Type"}
            )
        else:
            response = get_response(request)
        if api:
            response["Access-Control-Allow-Origin"] = "*"
        response["Content-Security-Policy"] = _POLICY
        return response

    return with_headers
