import pytest

from lossbook.assumptions import Basis


def test_a_script_written_for_the_first_release_still_runs(small_book):
    from lossbook.basis import Basis as ReleasedBasis
    from lossbook.errors import LossbookError
    from lossbook.opening import read_close
    from lossbook.steps.basis import load_basis

    from lossbook.book import Book

    with read_close(Book(small_book.root)) as close:
        basis = load_basis(close)
    assert type(basis) is ReleasedBasis is Basis
    assert basis.lapse[0, :4].tolist() == [0.14, 0.11, 0.08, 0.08]  # as in its book.yaml
    with pytest.raises(LossbookError), read_close(small_book, "1999-01"):
        pass
