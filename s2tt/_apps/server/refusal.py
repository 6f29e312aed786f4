"""Protocol errors, and the websocket close code of each."""

from aiohttp import WSCloseCode

_CLOSE_CODES = {
    "too_many_streams": WSCloseCode.TRY_AGAIN_LATER,
    "too_many_viewers": WSCloseCode.TRY_AGAIN_LATER,
    "too_many_rooms": WSCloseCode.TRY_AGAIN_LATER,
    "room_taken": WSCloseCode.TRY_AGAIN_LATER,
    "too_slow": WSCloseCode.TRY_AGAIN_LATER,
    "frame_too_large": WSCloseCode.MESSAGE_TOO_BIG,
    "shutting_down": WSCloseCode.GOING_AWAY,
    "internal": WSCloseCode.INTERNAL_ERROR,
}


class Refusal(Exception):
    """Becomes an `error` message, after which the connection is closed."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(reason)
        self.code = code
        self.close_code = _CLOSE_CODES.get(code, WSCloseCode.POLICY_VIOLATION)
