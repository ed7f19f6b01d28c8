"""PS3M's three weights: how one choice moves them, and their file."""

import json
import math
from collections.abc import Sequence

from wordmend.errors import InputError
from wordmend.matching.measures.plain import Weights
from wordmend.matching.model_files import stored_object

WEIGHTS_FORMAT, WEIGHTS_VERSION = "wordmend-ps3m", 1
DEFAULT_RATE = 0.05


def checked_weights(values: Sequence[float | str], name: str = "--weights") -> Weights:
    try:
        p, q, r = map(float, values)
    except (TypeError, ValueError):
        p = q = r = math.nan
    if not (min(p, q, r) >= 0 and abs(p + q + r - 1) < 0.011):
        raise InputError(f"{name}: needs three weights, none negative, that sum to 1, such as 0.15,0.7,0.15.")
    total = 1.0 if abs(p + q + r - 1) < 1e-12 else p + q + r
    return p / total, q / total, r / total


def adapted(weights: Weights, deltas: Sequence[float], rate: float) -> Weights:
    """Move up to `rate` from the parts with a negative delta to those with a positive one, in proportion."""
    gains, losses = sum(d for d in deltas if d > 0), -sum(d for d in deltas if d < 0)
    if not gains or not losses:
        return weights
    shares = [delta / (gains if delta > 0 else losses) for delta in deltas]
    step = min(rate, *(weight / -share for weight, share in zip(weights, shares, strict=True) if share < 0))
    p, q, r = (max(0.0, weight + step * share) for weight, share in zip(weights, shares, strict=True))
    return p / (p + q + r), q / (p + q + r), r / (p + q + r)


def weights_to_json(weights: Weights) -> str:
    return json.dumps({"format": WEIGHTS_FORMAT, "version": WEIGHTS_VERSION, "weights": weights}) + "\n"


def weights_from_json(text: str, name: str) -> Weights:
    return checked_weights(stored_object(text, name, WEIGHTS_FORMAT, WEIGHTS_VERSION).get("weights", ()), name)
