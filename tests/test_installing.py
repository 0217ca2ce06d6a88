import subprocess
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pytest

from pywoods import OutputError
from pywoods.hosts.addin.installing import Computer, examine, install, uninstall


def computer(tmp_path, system, user):
    home = tmp_path / user
    python = home / "env" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    (home / "env" / f"xlwings64-{version('xlwings')}.dll").touch()
    return Computer(system, home, home / "AppData" / "Roaming", python, None)


def problems(machine):
    return [text for passed, text in examine(machine) if not passed]


@pytest.mark.parametrize("user", ["plain", "Zo\u00eb & O'Neil, jr"])
@pytest.mark.parametrize("system", ["win32", "darwin", "linux"])
def test_install_doctor_uninstall(tmp_path, system, user):
    machine = computer(tmp_path, system, user)
    before = {path for path in tmp_path.rglob("*") if path.is_file()}
    assert any("pywoods install" in text for text in problems(machine))
    list(install(machine))
    assert problems(machine) == []
    list(uninstall(machine))
    left = {path for path in tmp_path.rglob("*") if path.is_file()} - before
    assert {path.suffix for path in left} <= {".applescript"}


def test_windows_gets_the_add_in_and_an_ansi_setting(tmp_path):
    machine = computer(tmp_path, "win32", "Zo\u00eb B")
    list(install(machine))
    assert (machine.home / "AppData/Roaming/Microsoft/Excel/XLSTART/pywoods.xlam").is_file()
    setting = (machine.home / ".pywoods/pywoods.conf").read_bytes()
    assert setting.startswith(b'"INTERPRETER_WIN","')
    assert setting.endswith(b'Zo\xeb B/env/bin/python"\r\n')


def test_a_path_that_ansi_cannot_hold_is_refused_before_anything_is_written(tmp_path):
    machine = computer(tmp_path, "win32", "\u5c71\u7530")
    with pytest.raises(OutputError, match="PYWOODS_HOME"):
        list(install(machine))
    assert not machine.application_data.exists()


def test_the_mac_setting_survives_an_unquoted_shell(tmp_path):
    machine = computer(tmp_path, "darwin", "Zo\u00eb & O'Neil|$x")
    list(install(machine))
    word = machine.excel_files["settings"].read_text("ascii").split('"')[3]
    assert subprocess.check_output(["bash", "-c", f"{word} -c 'print(7)'"]) == b"7\n"


def test_doctor_finds_a_stale_add_in_a_missing_dll_and_a_dead_python(tmp_path):
    machine = computer(tmp_path, "win32", "user")
    list(install(machine))
    machine.excel_files["add-in"].write_bytes(b"older")
    next(machine.home.glob("env/*.dll")).unlink()
    machine.python.write_text("#!/bin/sh\nexit 1\n")
    found = " ".join(problems(machine))
    assert all(cause in found for cause in ("another version", "not beside Python", "cannot load"))


def test_libreoffice_is_asked_to_add_the_extension(tmp_path):
    tool = tmp_path / "unopkg"
    tool.write_text('#!/bin/sh\necho "$@" >> "$0.calls"\n')
    tool.chmod(0o755)
    machine = replace(computer(tmp_path, "linux", "user"), unopkg=tool)
    list(install(machine))
    list(uninstall(machine))
    extension = machine.home / ".pywoods/pywoods.oxt"
    assert Path(f"{tool}.calls").read_text() == f"add --force {extension}\nremove org.pywoods\n"
