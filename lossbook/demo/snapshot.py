"""A month's extracts: the simulated history as it was known at the month's end."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lossbook.core.codes import PREMIUM_MONTHS
from lossbook.core.timescale import NEVER
from lossbook.demo.claims import case_reserves, is_open, paid_by
from lossbook.demo.events import as_dates
from lossbook.demo.history import History
from lossbook.demo.world import LOAN_TYPES, NO_LOAN, SEXES, SMOKERS, World

#: This partner leaves the reserve blank on open claims for a monthly benefit.
PARTNER_WITHOUT_RESERVES = "Lånegläntan"
#: By the remainder of a policy's number. They have no bearing on its risk.
_CHANNELS = ["branch", "online", "branch", "broker", "branch", "online", "branch"]


def snapshot(history: History, day: int) -> dict[str, pa.Table]:
    """The policies, claims and payments extracts at the end of `day`."""
    on_file = history.world.troubles.is_on_file(history.claims)
    made = history.payments[(history.payments["day"] <= day) & on_file[history.payments["claim"]]]
    return {
        "policies": _policies(history.world, history.covers_known(day)),
        "claims": _claims(history, day),
        "payments": pa.table(
            {
                "claim_id": identifiers("C", history.claims["number"].to_numpy()[made["claim"]]),
                "payment_date": as_dates(made["day"]),
                "amount": made["amount"].to_numpy(),
            }
        ),
    }


def identifiers(prefix: str, numbers: Any) -> pa.Array:
    digits = pc.utf8_lpad(pa.array(np.asarray(numbers)).cast(pa.string()), 8, "0")
    return pc.binary_join_element_wise(prefix, digits, "")


def _labels(labels: Any, codes: Any, given: Any = True) -> pa.Array:
    return pa.array(list(labels)).take(_with_nulls(np.asarray(codes, dtype=np.int64), given))


def _with_nulls(values: Any, given: Any = True) -> pa.Array:
    """The values as an Arrow array, null where they are missing or `given` is false."""
    values = np.asarray(values)
    return pa.array(values, mask=~np.broadcast_to(given, len(values)) | pd.isna(values))


def _keys(world: World, covers: pd.DataFrame) -> dict[str, pa.Array]:
    return {
        "policy_id": identifiers("", covers["policy"]),
        "scheme_id": _labels(world.terms["scheme_id"], covers["terms"]),
        "cover": _labels(world.terms["cover"], covers["terms"]),
        "insured_id": identifiers("P", covers["person"]),
    }


def _policies(world: World, covers: pd.DataFrame) -> pa.Table:
    has_loan = covers["loan_type"] != NO_LOAN
    premium_type = np.searchsorted(list(PREMIUM_MONTHS.values()), covers["premium_months"])
    has_balloon = covers["balloon_amount"] > 0
    repayment = np.select([covers["in_fine"], covers["linear"], has_balloon], [1, 2, 3], 0)
    balloons = {"balloon_amount": _with_nulls(covers["balloon_amount"], has_balloon)}
    return pa.table(
        _keys(world, covers)
        | {
            "birth_date": as_dates(covers["birth"]),
            "sex": _labels(SEXES, covers["sex"]),
            "smoker": _labels(SMOKERS, covers["smoker"]),
            "start_date": as_dates(covers["start"]),
            "end_date": as_dates(covers["end"]),
            "exit_date": _with_nulls(as_dates(covers["exit"])),
            "exit_reason": _labels(["lapse", "death"], covers["died"], covers["exit"] < NEVER),
            "premium_type": _labels(PREMIUM_MONTHS, premium_type),
            "premium": _with_nulls(covers["premium"]),
            "benefit_amount": _with_nulls(covers["benefit_amount"]),
            "loan_amount": _with_nulls(covers["loan_amount"]),
            "loan_rate": _with_nulls(covers["loan_rate"]),
            "loan_term_months": _with_nulls(covers["term"], has_loan),
            "repayment": _labels(["annuity", "in_fine", "linear", "balloon"], repayment, has_loan),
            "deferral_months": _with_nulls(covers["deferral_months"], has_loan),
            "insured_share": _with_nulls(covers["insured_share"], has_loan),
            "loan_type": _labels(LOAN_TYPES, covers["loan_type"], covers["labelled"]),
            # A corrected premium holds from the start: without this it would be a new version.
            "valid_from": _with_nulls(as_dates(covers["start"]), covers["is_corrected"]),
            "channel": _labels(_CHANNELS, covers["policy"] % len(_CHANNELS)),
        }
        | (balloons if world.all_contracts else {})
    )


def _claims(history: History, day: int) -> pa.Table:
    world, claims = history.world, history.claims
    still_open = is_open(claims, day)
    unreserved = claims["monthly"] & (
        world.term("partner", claims["terms"]) == PARTNER_WITHOUT_RESERVES
    )
    has_end = claims["monthly"] & ~still_open & ~claims["declined"]
    status = np.select([claims["decided"] > day, still_open, claims["declined"]], [0, 1, 2], 3)
    table = pa.table(
        {"claim_id": identifiers("C", claims["number"])}
        | _keys(world, history.covers.iloc[claims["row"]])
        | {
            "event_date": as_dates(claims["event"]),
            "reported_date": as_dates(claims["reported"]),
            "end_date": _with_nulls(as_dates(claims["ended"]), has_end),
            "status": _labels(["pending", "open", "declined", "closed"], status),
            "paid": paid_by(claims, history.payments, day),
            "reserve": _with_nulls(
                case_reserves(world, claims, history.payments, day), ~(unreserved & still_open)
            ),
        }
    )
    return table.filter(
        pa.array((claims["reported"] <= day).to_numpy() & world.troubles.is_on_file(claims))
    )
