"""The documented arithmetic, written out literally for one cover at a time.

It shares no code with the kernels, and is what they are tested against on awkward covers.
"""

import calendar
import itertools
import math
from collections import defaultdict
from datetime import date, timedelta
from fractions import Fraction

DAY = timedelta(days=1)


def pos(day):
    return 12 * day.year + day.month - 1 + Fraction(min(day.day, 30) - 1, 30)


def loan(c, k):
    """Balance and next instalment after k instalments, by paying them one by one."""
    k, term, i = max(0, k + c["loan_age_months"]), c["loan_term_months"], c["loan_rate"] / 12
    if k >= term:
        return 0, 0
    owed, level = c["loan_amount"], term - c["deferral_months"]
    if c["in_fine"] or k < c["deferral_months"]:
        return owed, owed * i
    if c["linear"]:
        capital = owed / level
        owed -= capital * (k - c["deferral_months"])
        return owed, capital + owed * i
    repaid = owed - c["balloon_amount"] * (1 + i) ** -level
    payment = repaid / sum((1 + i) ** -n for n in range(1, level + 1))
    for _ in range(k - c["deferral_months"]):
        owed = owed * (1 + i) - payment
    return owed, payment


def entry_age(c):
    born, start = c["birth_date"], c["start_date"]
    birthday = min(born.day, calendar.monthrange(start.year, born.month)[1])
    return start.year - born.year - ((start.month, start.day) < (born.month, birthday))


def ageing(c, months):
    if c["premium_basis"] != "attained_age":
        return 1
    return c["premium_rates"][entry_age(c) + months // 12] / c["premium_rates"][entry_age(c)]


class Premiums:
    def __init__(self, c, later=0):
        self.s, self.e = pos(c["start_date"]) + later, pos(c["last_day"] + DAY) + later
        p = c["premium_months"]
        self.rule = 12 if p else c["earning_rule"]
        after = c["last_day"] + DAY
        allowance = Fraction(5 if (after.month, after.day) == (3, 1) else 3, 30)
        count = max(1, math.ceil((self.e - self.s - allowance) / p)) if p else 1
        falls = p and c["premium_basis"] != "level" and loan(c, 0)[0]
        self.instalments = [
            (
                self.s + j * p,
                self.e if j == count - 1 else self.s + (j + 1) * p,
                c["premium"]
                * (loan(c, j * p)[0] / loan(c, 0)[0] if falls else 1)
                * ageing(c, j * p),
            )
            for j in range(count)
        ]

    def unearned(self, z):
        if z <= self.s or z >= self.e:
            return 0
        due, until, amount = [i for i in self.instalments if i[0] < z][-1]
        r, t = until - z, until - due
        by_12, by_78 = r / t, r * (r + 1) / (t * (t + 1))
        return amount * {12: by_12, 78: by_78, 45: (by_12 + by_78) / 2}[self.rule]

    def written_by(self, m, before=math.inf):
        return sum(self.due(month, before) for month in range(math.floor(self.s), m + 1))

    def due(self, m, before=math.inf):
        return sum(
            amount
            for j, (due, _, amount) in enumerate(self.instalments)
            if m <= due < m + 1 and (j == 0 or due < before)
        )


def actuals(c, valuation):
    premiums, flows = Premiums(c), defaultdict(dict)
    exited = c["exit_date"] and c["exit_date"] <= valuation and c["exit_date"] < c["last_day"]
    last = c["exit_date"] if exited else c["last_day"]
    x = pos(last + DAY) if exited else math.inf
    opening = 0
    for m in range(math.floor(premiums.s), math.floor(pos(min(last, valuation))) + 1):
        year, month = m // 12, m % 12 + 1
        first, end = date(year, month, 1), date(year, month, calendar.monthrange(year, month)[1])
        leaving = exited and first <= last <= end
        refund = clawback = 0
        if leaving and c["exit_reason"] == "lapse":
            refund = c["refund_rate"] * (c["premium"] if x == premiums.s else premiums.unearned(x))
            if c["cooling_off_days"] and (last - c["start_date"]).days <= c["cooling_off_days"]:
                refund = premiums.written_by(m, x)
            if pos(last) < premiums.s + c["clawback_months"]:
                clawback = premiums.written_by(m, x) - refund
        written, closing = premiums.due(m, x), 0 if leaving else premiums.unearned(m + 1)
        covered = (min(end, last) - max(first, c["start_date"])).days + 1
        flows[m] = {
            "covers_in_force": last > end,
            "exposure_years": covered / (365 + calendar.isleap(year)),
            "written_premium": written,
            "refunds": refund,
            "clawback_premium": clawback,
            "earned_premium": written - refund + opening - closing,
            "unearned_premium": closing,
        }
        opening = closing
    return flows


def month_of(c, m, rates, later):
    """In month `m`: the time covered, its rates of death and lapse, and of claim if none lapses."""
    s, e = pos(c["start_date"]) + later, pos(c["last_day"] + DAY) + later
    z = max(m, s)
    f = min(m + 1, e) - z
    if f < 0:
        return 0, 0, 0, 0
    g = max(0, min(m + 1, e) - max(m, s + Fraction(c["exclusion_days"], 30)))
    at = math.floor((z - pos(c["birth_date"]) - later) / 12), math.floor((z - s) / 12), m // 12
    q = 1 - (1 - min(0.99, rates["mortality"](*at))) ** (rates["k_death"] * f / 12)
    w = 1 - (1 - rates["lapse"](at[1])) ** (f / 12)
    if c["cover"] == "death":
        return f, q, w, q * g / f if f else 0
    return f, q, w, rates["k"] * rates["incidence"](*at) * g / 12


def has_left(c, valuation, later):
    return not later and min(c["last_day"], c["exit_date"] or date.max) <= valuation


def spared_by_others(c, others, first, valuation, rates, later):
    """Month after month, the chance that no claim on the policy's other covers has ended `c`."""
    people = defaultdict(list)
    for o in others:
        if not has_left(o, valuation, later) and o["claim_ends"] in ("insured", "policy"):
            people[o["person_id"]].append(o)
    insured, spared = dict.fromkeys(people, 1), dict.fromkeys(people, 1)
    for m in itertools.count(first):
        for person, covers in people.items():
            is_own, dies, no_ending, no_leaving = person == c["person_id"], 0, 1, 1
            for o in covers:
                _, q, _, claim = month_of(o, m, rates, later)
                dies = max(dies, q * (not is_own))
                if is_own and o["cover"] == "death":
                    continue
                if is_own or (o["claim_ends"] == "policy" and o["insured_share"] == 1):
                    no_ending *= 1 - claim
                if o["cover"] != "death":
                    no_leaving *= 1 - claim
            spared[person] -= insured[person] * (1 - no_ending)
            insured[person] *= (1 - dies) * no_leaving
        yield math.prod(spared.values())


def projection(c, valuation, rates, later=0, others=()):
    """`rates` has numbers, and functions: lapse, mortality and incidence(age, duration, year).

    `others` are the policy's other covers.
    """
    if has_left(c, valuation, later):
        return {}
    premiums, flows, alive, spared = Premiums(c, later), {}, 1, 1
    s, e = premiums.s, premiums.e
    first = max(math.floor(pos(valuation)) + 1, math.floor(s))
    by_others = spared_by_others(c, others, first, valuation, rates, later)
    for m in range(first, max(math.ceil(e), math.floor(s) + 1)):
        z = max(m, s)
        f, q, w, claim = month_of(c, m, rates, later)
        before, spared = spared, next(by_others)
        runs_on = spared / before
        claims = alive * claim * (1 - w / 2)
        if c["cover"] == "death":
            claims *= (1 + runs_on) / 2
        elif c["claim_ends"] != "nothing":
            runs_on *= 1 - claim
        lapses = alive * w * (1 + (1 - q) * runs_on) / 2
        left = alive * (1 - q) * (1 - w) * runs_on
        before, after, due = premiums.unearned(m), premiums.unearned(m + 1), premiums.due(m)
        usual = c["refund_rate"] * (after + (before + due - after) / 2)
        cancelled, early = (
            min(max(s + period - z, 0) / (f or Fraction(1, 30)), 1)
            for period in (Fraction(c["cooling_off_days"], 30), c["clawback_months"])
        )
        kept = premiums.written_by(m) - usual if cancelled or early else 0
        refunds = lapses * (usual + cancelled * kept)
        monthly = c["cover"] == "disability"
        benefit = c["benefit_amount"] or c["insured_share"] * loan(c, math.floor(z - s))[monthly]
        months_paid = min(rates["claim_months"], math.ceil(e - z)) if monthly else 1
        flows[m] = {
            "covers_in_force": left if e > m + 1 else 0,
            "exposure_years": (alive + left) / 2 * f / 12,
            "written_premium": alive * due,
            "refunds": refunds,
            "clawback_premium": lapses * max(early - cancelled, 0) * kept,
            "earned_premium": alive * due - refunds + alive * before - left * after,
            "unearned_premium": left * after,
            "claim_count": claims,
            "claims_incurred": claims * benefit * months_paid,
        }
        alive = left
    return flows
