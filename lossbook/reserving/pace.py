"""Each partner's own reporting delays, by credibility with the book's, and changes of pace.

Slow claims of recent months are not seen yet. So delays are measured backwards, as the chain ladder
does: of the claims reported by month d, the share that came in month d itself.

A tally is [kind, month of the event, delay]: claims by cover and deferred period, by months before
their partner's last report, and by months until their own.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import betaln, logsumexp, softmax, xlog1py, xlogy

from lossbook.core.arrays import Floats, quotient

#: A change of pace needs this many standard errors, this many claims and months on each side, and
#: this ratio between the two sides' chances of a late report.
MIN_STANDARD_ERRORS, MIN_CLAIMS, MIN_MONTHS, MIN_RATIO = 4.5, 30, 3, 1.15
#: The factors on the book's delays that a partner may have.
SLOWNESS = 2 ** np.linspace(-4, 4, 65)
#: Among these the data chooses: how much partners' slowness differs (a standard deviation of its
#: logarithm), and how many claims the stretched pattern weighs against a partner's own.
SPREADS, WEIGHTS = (0.01, 0.1, 0.2, 0.4, 0.8, 1.6), (1, 3, 10, 30, 100, 300, 1000)
#: No delay is quite impossible.
_FLOOR = 1e-4


def changes_of_pace(tally: Floats) -> list[int]:
    """For each change in a partner's pace, the number of latest months that are after it.

    It is the log-rank test in reversed time, at the month that divides the claims best, and then
    again on each side.
    """
    came, by_then = tally[..., 1:], _reported_by(tally)
    all_came, all_by_then = (values.sum(axis=1, keepdims=True) for values in (came, by_then))
    late, newer = quotient(all_came, all_by_then), by_then.cumsum(axis=1)
    share = quotient(newer, all_by_then)
    actual, expected = came.cumsum(axis=1).sum(axis=(0, 2)), (newer * late).sum(axis=(0, 2))
    variance = (newer * (1 - share) * late * (1 - late)).sum(axis=(0, 2))
    ratio = quotient(actual + 1, expected + 1) / quotient(
        came.sum() - actual + 1, came.sum() - expected + 1
    )
    by_month = tally.sum(axis=(0, 2))
    claims, months = by_month.cumsum(), (by_month > 0).cumsum()
    possible = (np.minimum(claims, claims[-1] - claims) >= MIN_CLAIMS) & (
        np.minimum(months, months[-1] - months) >= MIN_MONTHS
    )
    errors = np.abs(quotient(actual - expected, np.sqrt(np.maximum(variance, 0)))) * possible
    split = int(np.argmax(errors)) + 1
    if errors[split - 1] < MIN_STANDARD_ERRORS or 1 / MIN_RATIO < ratio[split - 1] < MIN_RATIO:
        return []
    is_newer = (np.arange(tally.shape[1]) < split)[:, None]
    return [*changes_of_pace(tally * is_newer), split, *changes_of_pace(tally * ~is_newer)]


def own_patterns(tallies: Sequence[Floats], book: Floats, deferred_months: Floats) -> Floats:
    """The shares reported, as [group, kind, delay]. A group is a partner, between changes of pace.

    `book` is the whole book's, as [kind, delay]. It is first stretched by one factor for all of a
    group's covers, so that a rare cover learns from the others. Then each delay moves towards the
    group's own, as far as groups are seen to differ in more than that factor.
    """
    came = np.array([tally[..., 1:].sum(axis=1) for tally in tallies])
    by_then = np.array([_reported_by(tally).sum(axis=1) for tally in tallies])
    stretched = _late_shares(_stretched(book, deferred_months))  # [slowness, kind, delay]
    chance = np.clip(stretched, _FLOOR, 1 - _FLOOR)
    fit = np.tensordot(came, np.log(chance), ((1, 2), (1, 2)))
    fit += np.tensordot(by_then - came, np.log1p(-chance), ((1, 2), (1, 2)))
    priors = [-0.5 * (np.log(SLOWNESS) / spread) ** 2 for spread in SPREADS]
    prior = max(priors, key=lambda p: logsumexp(fit + p - logsumexp(p), axis=1).sum())
    late = np.tensordot(softmax(fit + prior, axis=1), stretched, 1)

    chance = np.clip(late, _FLOOR, 1 - _FLOOR)

    def evidence(weight: float) -> float:
        a, b = weight * chance, weight * (1 - chance)
        return float((betaln(a + came, b + by_then - came) - betaln(a, b)).sum())

    weight = max(WEIGHTS, key=evidence)
    if evidence(weight) > (xlogy(came, chance) + xlog1py(by_then - came, -chance)).sum():
        late = (came + weight * late) / (by_then + weight)
    earlier = np.cumprod(1 - late[..., ::-1], axis=-1)[..., ::-1]
    return np.pad(earlier, ((0, 0), (0, 0), (0, 1)), constant_values=1)


def _reported_by(tally: Floats) -> Floats:
    """Claims reported by each delay from 1, in the months that are old enough to show it."""
    _, months, delays = tally.shape
    return (tally.cumsum(axis=2) * (np.arange(delays) <= np.arange(months)[:, None]))[..., 1:]


def _late_shares(shares: Floats) -> Floats:
    """Of the claims reported by each delay from 1, the share that came at that delay."""
    return 1 - quotient(shares[..., :-1], shares[..., 1:])


def _stretched(book: Floats, deferred_months: Floats) -> Floats:
    """`book` at each `SLOWNESS`, which acts on the time after the deferred period."""
    time = np.arange(book.shape[1]) + 0.5  # from the middle of the month of the event
    patterns = []
    for shares, deferred in zip(book, deferred_months, strict=True):
        at = np.minimum(time, deferred) + np.maximum(time - deferred, 0) / SLOWNESS[:, None]
        patterns.append(np.interp(at, np.append(0, time), np.append(0, shares)))
    return np.stack(patterns, axis=1)
