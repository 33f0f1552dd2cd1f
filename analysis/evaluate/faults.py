from collections.abc import Sequence

from analysis.formats.outcome import Note


class Unevaluable(Exception):
    """Why a result or a point cannot be evaluated. The others still are."""

    def __init__(self, code: str, text: str, labs: Sequence[str] = ()) -> None:
        super().__init__(text)
        self.note = Note(code=code, text=text, labs=tuple(labs))
