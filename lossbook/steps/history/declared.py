"""What book.yaml and the month's folder say of each partner's deliveries."""

from lossbook.close import Close
from lossbook.core.months import month_end
from lossbook.extracts.files import find_files
from lossbook.settings.deliveries import Delivery


def write_declared_deliveries(close: Close) -> None:
    """Write the temporary `declared_deliveries`: a row per partner that the settings name."""
    settings = close.settings
    files, _ = find_files(close.book.extracts_folder(close.month), settings.extracts)
    senders = {file.partner for file in files if file.origin.extract in ("policies", "claims")}
    close.execute(
        "CREATE OR REPLACE TEMP TABLE declared_deliveries (partner VARCHAR, policies VARCHAR, "
        "claims VARCHAR, history VARCHAR, ended_on DATE, withdrawn BOOLEAN, accepts_loss BOOLEAN, "
        "sends_no_file BOOLEAN)"
    )
    for partner in sorted({*settings.deliveries, *settings.quality.history}):
        given = settings.deliveries.get(partner, Delivery())
        has_own_files = partner in settings.extracts.partners
        close.db.execute(
            "INSERT INTO declared_deliveries VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            [
                *(partner, given.policies, given.claims, settings.quality.history.get(partner)),
                *(given.ended and month_end(given.ended), given.withdrawn),
                close.month in given.accept_loss,
                partner not in senders if has_own_files else not senders,
            ],
        )
