"""Mortality above the fitted ages."""

from typing import Literal

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats
from longevity.core.models.likelihood import Link, predictor_of
from longevity.core.projection.kernels import predictor_to_rate_logits
from longevity.core.schema import LONGEST_TABLE, Schema


class Closure(Schema):
    """A line through the oldest fitted ages, drawn anew for every year of every path."""

    method: Literal["kannisto", "logit_linear", "constant"] | None = None
    """`kannisto`: logit m is linear in age. `logit_linear`: logit q is. `constant`: the last fitted age's rate.
    Default: `logit_linear` for CBD, which continues its own line, and otherwise `kannisto`."""
    fit_ages: int = Field(default=10, ge=2, le=50)
    """How many of the oldest fitted ages the line is fitted to."""
    last_age: int | None = Field(default=None, ge=1, le=LONGEST_TABLE)
    """Whoever reaches this age dies within the year. Default: 120, or the last fitted age if that is higher."""

    def lines(self, predictor: Floats, link: Link) -> Floats:
        """(years, 2, paths): the level at the last age and the slope. Overwrites predictor (years, oldest ages, paths).

        The slope is never negative: a noisy fit must not make mortality fall with age.
        """
        logits, count = np.ascontiguousarray(predictor), predictor.shape[1]
        if self.method == "kannisto":
            predictor_to_rate_logits(logits.reshape(-1, logits.shape[2]), link == "log")
        elif link == "log":
            logits = predictor_of(np.exp(np.clip(logits, -700, 6)), "logit")
        if self.method == "constant":
            return np.stack([logits[:, -1], np.zeros_like(logits[:, -1])], axis=1)
        distances = np.arange(count) - (count - 1) / 2
        lines: Floats = np.array([np.ones(count), distances]) @ logits
        level, slope = lines[:, 0], lines[:, 1]
        np.maximum(slope / (distances @ distances), 0, out=slope)
        np.add(level / count, slope * distances[-1], out=level)
        return lines
