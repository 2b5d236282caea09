"""The largest claims, for the actuary to review. The list names them, so it stays under closes/."""

from pathlib import Path

from lossbook.close import Close
from lossbook.close.anonymisation import expired_claim_keys
from lossbook.close.database import statement
from quality.reject_files import write_private_csv

LARGEST_CLAIMS_FILE = "largest_claims.csv"
OF_BOOK, OF_SCHEME = 100, 10


def write_largest_claims(close: Close) -> Path:
    path = close.book.close_folder(close.month) / LARGEST_CLAIMS_FILE
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    values = {"of_book": OF_BOOK, "of_scheme": OF_SCHEME, "expired": expired_claim_keys(close)}
    write_private_csv(path, close.execute(statement("largest_claims"), **values))
    return path
