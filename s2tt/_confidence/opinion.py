"""A decoder's opinion of a translation that it did not make."""

from dataclasses import replace

from s2tt.interfaces import Decoder, Decoding, Judge, Request


def opinion(decoder: Decoder, request: Request, text: str, own: Decoding | None = None) -> Decoding:
    """With the decoder's `own` translation, the result also has its rivals."""
    if own and own.text == text:
        return own
    judged = decoder.judge(request, text) if isinstance(decoder, Judge) else Decoding(text)
    return replace(judged, rivals=own.rivals) if own else judged
