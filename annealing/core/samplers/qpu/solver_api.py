"""The requests to D-Wave's solver API, and what its errors mean.

Ocean's client finds the solver. Problems go through its plain HTTP sessions, in the caller's
thread: the client itself would repeat a POST, and its long polls cannot be interrupted.
"""

import logging
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import orjson

from annealing.core.samplers.ticket import Answer, ProblemFailed, QpuError, SolverAway
from experimentdb.core.errors import InputError

if TYPE_CHECKING:
    from dwave.cloud.solver import StructuredSolver

Value = TypeVar("Value")

BACKOFF_SECONDS: tuple[float, ...] = (1, 2, 4, 8, 16)
"""The waits before each further try."""
_USUAL_TIMEOUT_SECONDS = 60.0


class SolverApi:
    """Uses Ocean's usual configuration, which keywords override. Nothing is requested at first."""

    def __init__(self, **options: Any) -> None:
        from dwave.cloud.api import Problems
        from dwave.cloud.config import load_config, validate_config_v1
        from dwave.cloud.config.exceptions import ConfigFileError

        # Below this level the client's records hold the token, which our handlers would not mask.
        logger = logging.getLogger("dwave.cloud")
        logger.setLevel(logger.level or logging.WARNING)
        try:
            configured = load_config(**options)
            validate_config_v1(configured)
        except (ConfigFileError, ValueError):
            # The parser's own message can quote a line of the file.
            raise InputError(
                "D-Wave's configuration cannot be read: check it with `dwave config inspect`"
            ) from None
        self._token = configured.get("token")
        if not self._token:
            raise InputError(
                "no D-Wave token is set: run `dwave config create` or set DWAVE_API_TOKEN, "
                "or use --sampler emulator"
            )
        self._options = options
        with self._client() as client:  # It works out the region's endpoint.
            config = client.config
        self.named_solver: str | None = _name_in(config.solver)
        """The solver that the configuration names, if it does not leave the choice to Ocean."""
        self.longest_post_seconds = _longest_request(config.request_timeout)
        self._compresses = config.compress_qpu_problem_data
        self._asking = Problems.from_config(config)
        self._posting = Problems.from_config(config, retry={"total": False})

    def _client(self) -> Any:
        from dwave.cloud import Client

        largest_first = {"solver": {"order_by": "-num_active_qubits"}}
        return Client.from_config(**{"client": "qpu", "defaults": largest_first, **self._options})

    def close(self) -> None:
        self._asking.close()
        self._posting.close()

    def solver(self, name: str | None) -> "StructuredSolver":
        """Return the QPU of this name, or for None the one that Ocean's configuration selects."""

        def look_up() -> "StructuredSolver":
            with self._client() as client:
                own_choice = name is None or name == self.named_solver
                return client.get_solver(None if own_choice else name, refresh=True)

        return self._patiently(look_up)

    def post(self, problem: Mapping[str, Any]) -> str:
        """Send a problem exactly once, and return its id. Errors are raised as they come."""
        from dwave.cloud.api.exceptions import RequestError

        body = orjson.dumps([problem], option=orjson.OPT_SERIALIZE_NUMPY)
        headers = {"Content-Type": "application/json"}
        if self._compresses:  # As Ocean's client does it: in one piece, and not in chunks.
            body = zlib.compress(body)
            headers["Content-Encoding"] = "deflate"
        with _expecting(self._posting, "problems") as session:
            [reply] = session.post("", data=body, headers=headers).json()
        if "error_code" not in reply:
            return reply["id"]
        error = RequestError(error_msg=reply["error_msg"], error_code=reply["error_code"])
        if is_transient(error):
            raise error
        raise ProblemFailed(f"the solver refused the problem: {self._text_of(error)}")

    def find(self, label: str) -> str | None:
        """Return the id of the problem with exactly this label. The service may match more loosely."""
        listed = self._patiently(lambda: self._asking.list_problems(label=label))
        return next((problem.id for problem in listed if problem.label == label), None)

    def answer(self, problem_id: str) -> Answer | None:
        """Return None while it is pending. The solver need not be online, nor have the same graph."""

        def fetch() -> dict[str, Any]:
            # Ocean's `get_problem` refuses a raw answer, for its lack of `num_occurrences`.
            try:
                with _expecting(self._asking, "problem") as session:
                    return session.get(f"{problem_id}/").json()
            except Exception as error:
                fates = {
                    404: "does not know it under this account and region",
                    410: "has dropped it",
                }
                if fate := fates.get(status_of(error) or 0):
                    raise ProblemFailed(
                        f"problem {problem_id} cannot be fetched: D-Wave {fate} "
                        f"({self._text_of(error)}); running this again pays for it anew, "
                        "unless it can be fetched then"
                    ) from None
                raise

        message = self._patiently(fetch)
        if message["status"] in ("FAILED", "CANCELLED"):
            cause = message.get("error_message") or message["status"].lower()
            raise ProblemFailed(f"the solver failed the problem: {cause}")
        is_answered = message["status"] == "COMPLETED" and message.get("answer")
        return _decoded(message) if is_answered else None

    def _patiently(self, ask: Callable[[], Value]) -> Value:
        """Repeat a request that changes nothing while the service is busy or out of reach."""
        waits = iter(BACKOFF_SECONDS)
        while True:
            try:
                return ask()
            except Exception as error:
                if not is_transient(error) or (wait := next(waits, None)) is None:
                    raise self.explained(error) from None
            time.sleep(wait)

    def explained(self, error: Exception) -> QpuError:
        """Say what an error means, with the server's own words."""
        from dwave.cloud.exceptions import SolverNotFoundError

        if isinstance(error, QpuError):
            return error
        text = self._text_of(error)
        if isinstance(error, SolverNotFoundError):
            return SolverAway(
                f"D-Wave offers no such QPU now; it may be offline, renamed or changed ({text})"
            )
        if status_of(error) == 401:
            return QpuError(
                f"D-Wave refused the token ({text}): check DWAVE_API_TOKEN or dwave.conf"
            )
        if was_refused(error) and not is_transient(error):
            return QpuError(f"D-Wave refused the request with status {status_of(error)}: {text}")
        return QpuError(f"D-Wave's service cannot be used now: {text}")

    def _text_of(self, error: Exception) -> str:
        return (str(error) or type(error).__name__).replace(str(self._token), "[token]")[:500]


@contextmanager
def _expecting(resource: Any, kind: str) -> Iterator[Any]:
    """Give the resource's HTTP session, which asks for and checks replies of this kind."""
    media_type = f"application/vnd.dwave.sapi.{kind}+json"
    resource.session.set_accept(media_type=media_type, accept_version="~=3.0", ask_version="3.0.0")
    try:
        yield resource.session
    finally:
        resource.session.unset_accept()


def _name_in(wanted: Mapping[str, Any] | None) -> str | None:
    """Return the name in Ocean's description of a wanted solver."""
    wanted = wanted or {}
    return (
        wanted.get("identity__eq", {}).get("name") or wanted.get("name__eq") or wanted.get("name")
    )


def _longest_request(timeout: float | tuple[float, float] | None) -> float:
    """One number limits connecting and reading alike. A pair gives each its own limit."""
    timeout = timeout or _USUAL_TIMEOUT_SECONDS
    return float(sum(timeout) if isinstance(timeout, tuple | list) else 2 * timeout)


def _decoded(message: dict[str, Any]) -> Answer:
    from dwave.cloud.coders import decode_qp_numpy

    decoded = decode_qp_numpy(message)
    qubits = decoded["active_variables"].astype(np.int64)
    spins = np.where(decoded["solutions"][:, qubits] > 0, 1, -1).astype(np.int8)
    occurrences = decoded.get("num_occurrences", 1)  # A raw answer lists each read by itself.
    return Answer(qubits, spins.repeat(occurrences, axis=0), decoded["timing"])


def status_of(error: Exception) -> int | None:
    """Return the HTTP status of the reply, or None where none came."""
    from dwave.cloud.api.exceptions import ResourceAuthenticationError

    is_about_token = isinstance(error, ResourceAuthenticationError)
    return 401 if is_about_token else getattr(error, "error_code", None)


def was_refused(error: Exception) -> bool:
    """Whether the service has clearly said no. After any other error it may have the problem."""
    status = status_of(error) or 0
    return isinstance(error, ProblemFailed) or (400 <= status < 500 and status not in (408, 499))


def is_transient(error: Exception) -> bool:
    """Whether the same request may succeed later."""
    from dwave.cloud.exceptions import SolverNotFoundError
    from requests import RequestException

    if isinstance(error, SolverNotFoundError) or not isinstance(error, RequestException):
        return False
    return status_of(error) == 429 or not was_refused(error)
