"""Protocol errors, and the websocket close code of each."""

from websockets import CloseCode

_CLOSE_CODES = {
    "too_many_streams": CloseCode.TRY_AGAIN_LATER,
    "too_many_viewers": CloseCode.TRY_AGAIN_LATER,
    "too_many_rooms": CloseCode.TRY_AGAIN_LATER,
    "room_taken": CloseCode.TRY_AGAIN_LATER,
    "too_slow": CloseCode.TRY_AGAIN_LATER,
    "frame_too_large": CloseCode.MESSAGE_TOO_BIG,
    "shutting_down": CloseCode.GOING_AWAY,
    "internal": CloseCode.INTERNAL_ERROR,
}


class Refusal(Exception):
    """Becomes an `error` message, after which the connection is closed."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(reason)
        self.code = code
        self.close_code = _CLOSE_CODES.get(code, CloseCode.POLICY_VIOLATION)
