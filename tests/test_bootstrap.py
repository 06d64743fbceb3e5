import sys

import pytest

import bootstrap


@pytest.mark.parametrize(
    ("target", "minor", "macos", "said"),
    [
        ("win-amd64", 14, "", None),
        ("macosx-10.9-x86_64", 13, "15.2", None),
        ("linux-aarch64", 11, "", None),
        ("win-amd64", 15, "", "Python 3.11 to 3.14"),
        ("linux-x86_64", 9, "", "This is 3.9"),
        ("macosx-11.0-arm64", 14, "26.0", "Python 3.11 to 3.13"),
        ("macosx-11.0-arm64", 12, "14.6", "macOS 15"),
        ("win-arm64", 12, "", "x64 Python"),
        ("win32", 12, "", "x64 Python"),
    ],
)
def test_a_computer_that_cannot_install_is_told_why(target, minor, macos, said):
    reason = bootstrap.why_unsupported(target, minor, macos)
    assert said in reason if said else reason is None


@pytest.mark.parametrize(
    ("output", "said"),
    [
        ("Retrying after NewConnectionError\nERROR: No matching distribution found for a", "not be reached"),
        ("ERROR: No matching distribution found for cbcbox", "not offered for this Python"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("Something new", "lines above"),
    ],
)
def test_a_failed_installation_names_its_own_cause(output, said, tmp_path, monkeypatch):
    tried = []

    def failing(_extras, uv):
        tried.append(uv)
        return [[sys.executable, "-c", f"raise SystemExit({output!r})"]]

    monkeypatch.setattr(bootstrap, "VENV", tmp_path)
    monkeypatch.setattr(bootstrap, "install_commands", failing)
    monkeypatch.setattr(bootstrap.shutil, "which", lambda name: f"/tools/{name}")
    with pytest.raises(SystemExit, match=said):
        bootstrap.install("")
    assert tried == ["/tools/uv", None]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("given", "marks"), [([], "not slow"), (["--slow"], "slow"), (["--all"], "")])
def test_the_slow_tests_run_only_when_asked_for(given, marks, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(bootstrap, "install", lambda extras: None)
    monkeypatch.setattr(bootstrap.subprocess, "call", lambda command, cwd: command)
    assert bootstrap.main(["test", *given, "-x"])[-3:] == ["-m", marks, "-x"]
