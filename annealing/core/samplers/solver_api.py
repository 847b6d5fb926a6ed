"""The connection to D-Wave's solver API: opening it, asking it, and what its errors mean."""

import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from annealing.core.samplers.ticket import Answer, ProblemFailed, QpuError
from experimentdb.core.errors import InputError

Value = TypeVar("Value")

BACKOFF_SECONDS: tuple[float, ...] = (1, 2, 4, 8, 16)
"""The waits before each further try."""


class SolverApi:
    """Holds a DWaveSampler with Ocean's usual configuration, which keywords override."""

    def __init__(self, **config: Any) -> None:
        from dwave.cloud import Client
        from dwave.cloud.api import Problems
        from dwave.cloud.config import load_config
        from dwave.cloud.config.exceptions import ConfigFileError
        from dwave.system import DWaveSampler

        # Below this level the client's records hold the token, which our handlers would not mask.
        logger = logging.getLogger("dwave.cloud")
        logger.setLevel(logger.level or logging.WARNING)
        try:
            self._token = load_config(**config).get("token")
        except (ConfigFileError, ValueError):
            # The parser's own message can quote a line of the file.
            raise InputError(
                "D-Wave's configuration cannot be read: check it with `dwave config inspect`"
            ) from None
        if not self._token:
            raise InputError(
                "no D-Wave token is set: run `dwave config create` or set DWAVE_API_TOKEN, "
                "or use --sampler emulator"
            )

        def connect() -> Any:
            # A DWaveSampler that finds no solver leaks its client's threads, so look first.
            with Client.from_config(**{"client": "qpu", **config}) as probe:
                probe.get_solver(refresh=True)
            return DWaveSampler(**config)

        self.sampler = self.patiently(connect)
        self._problems = Problems.from_config(self.sampler.client.config)

    def close(self) -> None:
        self._problems.close()
        self.sampler.client.close(wait=False)

    def patiently(self, ask: Callable[[], Value]) -> Value:
        """Repeat a request that changes nothing while the service is busy or out of reach."""
        waits = iter(BACKOFF_SECONDS)
        while True:
            try:
                return ask()
            except Exception as error:
                if not passing(error) or (wait := next(waits, None)) is None:
                    raise self.explained(error) from None
            time.sleep(wait)

    def explained(self, error: Exception) -> QpuError:
        from dwave.cloud import exceptions

        text = (str(error) or type(error).__name__).replace(str(self._token), "[token]")[:500]
        if status_of(error) in (401, 403):
            return QpuError("D-Wave refused the token: check DWAVE_API_TOKEN or dwave.conf")
        if isinstance(error, exceptions.SolverNotFoundError):
            return QpuError(
                f"D-Wave offers no such QPU now; it may be offline, renamed or changed ({text})"
            )
        if isinstance(
            error, exceptions.SolverFailureError | exceptions.CanceledFutureError | ProblemFailed
        ):
            return ProblemFailed(f"the solver failed the problem: {text}")
        return QpuError(f"D-Wave's service cannot be used now: {text}")

    def find(self, label: str) -> str | None:
        """The id of the problem with exactly this label. The service may match more loosely."""
        listed = self.patiently(lambda: self._problems.list_problems(label=label))
        return next((problem.id for problem in listed if problem.label == label), None)

    def answer(self, problem_id: str) -> Answer | None:
        """None while it is pending. This works even after the solver's graph has changed."""
        from dwave.cloud.api.exceptions import ResourceNotFoundError
        from dwave.cloud.coders import decode_qp_numpy

        def fetch() -> Answer | None:
            try:
                message = self._problems.get_problem(problem_id).model_dump(mode="json")
            except ResourceNotFoundError:
                raise ProblemFailed(
                    f"D-Wave does not know {problem_id} under this account and region; "
                    "running this again pays for it anew"
                ) from None
            if message["status"] in ("FAILED", "CANCELLED"):
                raise ProblemFailed(message.get("error_message") or message["status"].lower())
            if message["status"] != "COMPLETED" or not message.get("answer"):
                return None
            decoded = decode_qp_numpy(message)
            qubits = decoded["active_variables"].astype(np.int64)
            spins = np.where(decoded["solutions"][:, qubits] > 0, 1, -1).astype(np.int8)
            return Answer(
                qubits, spins.repeat(decoded["num_occurrences"], axis=0), decoded["timing"]
            )

        return self.patiently(fetch)


def status_of(error: Exception) -> int | None:
    """The HTTP status of the reply; None where none came."""
    from dwave.cloud.api.exceptions import ResourceAuthenticationError

    refused = isinstance(error, ResourceAuthenticationError)
    return 401 if refused else getattr(error, "error_code", None)


def passing(error: Exception) -> bool:
    """Whether the same request may succeed later."""
    from dwave.cloud import exceptions
    from requests import RequestException

    if isinstance(error, exceptions.SolverFailureError | exceptions.SolverNotFoundError):
        return False
    status = status_of(error)
    return isinstance(error, RequestException) and (
        status is None or status == 429 or status >= 500
    )
