"""What screening finds about one result."""

from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID

from comparisons.rounding import MINUS, beside_limits, significant, with_uncertainty

EN_LIMIT = 1.0
AFTER_FAILURE = "Measured after the artefact failed."


@dataclass(frozen=True)
class Finding:
    """One form at one point. Without a score, `remark` says why."""

    point_id: UUID
    value: Decimal
    u: float = 0.0
    d: float | None = None
    U_d: float | None = None
    En: float | None = None
    has_odd_uncertainty: bool = False
    remark: str = ""
    # Where another score than En decides.
    symbol: str = "En"
    score: float | None = None
    score_text: str = ""
    misses: bool = False
    d_text: str = ""
    typed: str = ""  # of a censored result

    @property
    def size(self) -> float | None:
        """Of the score that decides."""
        score = self.score if self.En is None else self.En
        return None if score is None else abs(score)

    @property
    def is_far(self) -> bool:
        """By the figure as it is shown, in which float noise does not pass the limit."""
        return self.En is not None and Decimal(self.En_text.lstrip(MINUS)) > EN_LIMIT

    @property
    def is_anomalous(self) -> bool:
        return self.is_far or self.misses or self.has_odd_uncertainty

    @property
    def En_text(self) -> str:
        return "" if self.En is None else beside_limits(self.En, (EN_LIMIT,))

    @property
    def value_text(self) -> str:
        return self.typed or f"{self.value:f}"

    @property
    def u_text(self) -> str:
        return significant(self.u) if self.u else ""

    @property
    def d_texts(self) -> tuple[str, str]:
        if self.d is None or not self.U_d:
            return self.d_text, ""
        return with_uncertainty(self.d, self.U_d)
