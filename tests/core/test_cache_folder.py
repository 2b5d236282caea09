"""Kernels compile where numba has nowhere of its own to write."""

import os
import runpy
import stat
import tempfile

import numba
import pytest

from lossbook.core.cache_folder import private_cache_folder
from lossbook.core.compiled import kernel

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


@pytest.fixture
def usual(tmp_path, monkeypatch):
    """The folder's usual name, in a temporary folder of the test's own."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    private_cache_folder.cache_clear()
    yield tmp_path / f"lossbook_kernels_{os.geteuid()}"
    private_cache_folder.cache_clear()


def test_a_kernel_is_cached_privately_with_no_home_and_a_read_only_installation(usual, monkeypatch):
    # A file stands where each folder would go, which stops root too.
    source = usual.with_name("installed.py")
    source.write_text("def doubled(x):\n    return 2 * x\n")
    source.with_name("__pycache__").touch()
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(source))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    module = runpy.run_path(str(source), run_name="installed")
    assert kernel(module["doubled"])(21) == 42
    assert list(usual.rglob("*.nbc"))
    assert stat.S_IMODE(usual.stat().st_mode) == 0o700


@pytest.mark.parametrize("taken_by", ["an open folder", "a link", "another user"])
def test_a_folder_that_is_not_private_is_not_used(usual, monkeypatch, taken_by):
    if taken_by == "a link":
        usual.symlink_to(tempfile.mkdtemp())
    elif taken_by == "an open folder":
        usual.mkdir()
        usual.chmod(0o777)
    else:
        other = os.geteuid() + 1
        monkeypatch.setattr(os, "geteuid", lambda: other)
        usual = usual.with_name(f"lossbook_kernels_{other}")
        usual.mkdir(mode=0o700)
    folder = private_cache_folder()
    assert folder.resolve() != usual.resolve()
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
