"""Mortality above the fitted ages."""

from typing import Literal

import numpy as np
from pydantic import Field

from longevity.core.arrays import Floats
from longevity.core.models.likelihood import Link, central_rates, predictor_of
from longevity.core.schema import LONGEST_TABLE, Schema

_KANNISTO_LIMIT = 0.99  # logit m exists only below 1


class Closure(Schema):
    """A line through the oldest fitted ages, drawn anew for every year of every path."""

    method: Literal["kannisto", "logit_linear", "constant"] | None = None
    """`kannisto`: logit m is linear in age. `logit_linear`: logit q is. `constant`: the last fitted age's rate.
    Default: `logit_linear` for CBD, which continues its own line, and otherwise `kannisto`."""
    fit_ages: int = Field(default=10, ge=2, le=50)
    """How many of the oldest fitted ages the line is fitted to."""
    last_age: int | None = Field(default=None, ge=1, le=LONGEST_TABLE)
    """Whoever reaches this age dies within the year. Default: 120, or the last fitted age if that is higher."""

    def line(self, predictor: Floats, link: Link) -> Floats:
        """(2, paths): the level at the last age and the slope, from the predictor (oldest ages, paths).

        The slope is never negative: a noisy fit must not make mortality fall with age.
        """
        if self.method == "kannisto":
            log_rates = predictor if link == "log" else np.log(central_rates(np.maximum(predictor, -700), link))
            log_rates = np.minimum(log_rates, np.log(_KANNISTO_LIMIT))
            logits = log_rates - np.log(1 - np.exp(log_rates))
        else:
            logits = predictor if link == "logit" else predictor_of(np.exp(np.clip(predictor, -700, 6)), "logit")
        if self.method == "constant":
            return np.stack([logits[-1], np.zeros_like(logits[-1])])
        distances = np.arange(len(logits)) - (len(logits) - 1) / 2
        slope = np.maximum(distances @ logits / (distances @ distances), 0)
        return np.stack([logits.mean(axis=0) + slope * distances[-1], slope])
