"""Whether the database and the broker answer."""

from django.db import Error, connection
from django.http import HttpRequest, JsonResponse

from experimentdb.jobs.dispatch import broker_answers


def health() -> dict[str, bool]:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
        database = True
    except Error:
        database = False
    return {"database": database, "broker": broker_answers()}


def healthz(_: HttpRequest) -> JsonResponse:
    found = health()
    return JsonResponse(found, status=200 if all(found.values()) else 503)
