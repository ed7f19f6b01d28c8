"""Compiled code is loaded only from where nobody else can have put it."""

import os
import pwd
import stat

import pytest
from helpers import run

from wordmend.kernels import local_cache
from wordmend.kernels.local_cache import cache_folder, distrust, is_cached, load_cached, save_cached

NAME = "kernels/one"


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(local_cache, "cache_folder", cache_folder.__wrapped__)
    monkeypatch.setenv("WORDMEND_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "own"))
    earlier = os.umask(0)
    save_cached(NAME, b"code")
    os.umask(earlier)
    assert (load_cached(NAME), is_cached(NAME), distrust()) == (b"code", True, None)
    return tmp_path / "home"


@pytest.mark.parametrize("part", ["", "kernels", NAME])
@pytest.mark.parametrize("writers", [stat.S_IWGRP, stat.S_IWOTH])
def test_what_others_may_write_is_not_loaded(home, part, writers):
    (home / part).chmod(0o755 | writers)
    assert (load_cached(NAME), is_cached(NAME)) == (None, False)
    save_cached(NAME, b"ours")
    assert load_cached(NAME) == b"ours"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
@pytest.mark.parametrize("part", ["", "kernels", NAME])
def test_what_another_user_owns_is_not_loaded(home, part):
    os.chown(home / part, 12345, -1)
    assert load_cached(NAME) is None


@pytest.mark.skipif(os.geteuid() != 0, reason="the folder must be root's")
def test_what_root_made_serves_any_user(home, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 12345)
    assert load_cached(NAME) == b"code"


@pytest.mark.slow
def test_warm_up_says_why_it_refuses_a_folder(home):
    home.chmod(0o777)
    assert "chmod -R go-w" in run("warm-up", status=2).err


@pytest.mark.parametrize("variables", [{}, {"XDG_CACHE_HOME": "~/cache"}, {"WORDMEND_HOME": "~/cache"}])
def test_a_user_without_a_home_gets_no_folder_named_tilde(tmp_path, monkeypatch, variables):
    for name in ("HOME", "XDG_CACHE_HOME", "WORDMEND_HOME"):
        monkeypatch.setenv(name, variables[name]) if name in variables else monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert list(tmp_path.iterdir()) == [] and [cache_folder.__wrapped__()] == list(tmp_path.glob("wordmend-*"))
    assert not (tmp_path / "~").exists()
