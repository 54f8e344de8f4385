"""Empties the demo's silo and carries its test weight, as a calibration asks for that."""

import http.client
import json
import time
from contextlib import closing, suppress

SILO = 20
LEGS = 4
TEST_WEIGHT_KG = 500
INVITATION = (
    f"Try it      calibrate the Silo with {TEST_WEIGHT_KG} kg: the demo moves that weight for you"
)

_NEAR, _FAR = 0.7, 0.1  # the shares of a leg with the weight over it, and of each other one
_VERIFY_S = 4  # at each leg
_LOOK_EVERY_S = 0.4
_TIMEOUT_S = 1


class Porter:
    def __init__(self, http_port: int) -> None:
        self._http_port = http_port
        self._looked_s = 0.0
        self._state: dict = {}

    def leg_loads_kg(self) -> list[float] | None:
        """What the calibration asks for now; None while none runs."""
        now_s = time.monotonic()
        if now_s - self._looked_s >= _LOOK_EVERY_S:
            self._looked_s = now_s
            self._look()
        if not self._state.get("step"):
            return None
        if self._state["step"] == "zero":
            return [0] * LEGS
        over = self._state.get("next_member") or 1 + int(now_s / _VERIFY_S) % LEGS
        return [TEST_WEIGHT_KG * (_NEAR if leg == over else _FAR) for leg in range(1, LEGS + 1)]

    def _look(self) -> None:
        connection = http.client.HTTPConnection("127.0.0.1", self._http_port, timeout=_TIMEOUT_S)
        # A gateway that is starting or busy is asked again in a moment.
        with closing(connection), suppress(OSError, ValueError, http.client.HTTPException):
            connection.request("GET", f"/api/scales/{SILO}/calibration")
            self._state = json.load(connection.getresponse())
