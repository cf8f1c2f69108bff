"""The installer that NSD_INSTALLER names, from install through upgrade to removal.

It changes the Start menu and the registry, so it is for a Windows that can be thrown away.
"""

import os
import subprocess
import time
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import pythoncom
from scipy.stats import norm
from win32com.shell import shell, shellcon

from support.vba_host import Host
from xl_nsd.addin.build import read_project
from xl_nsd.addin.policies import registry_value

SETUP = os.environ.get("NSD_INSTALLER")
KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\xl-nsd"
IN_USE = 3

pytestmark = pytest.mark.skipif(not SETUP, reason="NSD_INSTALLER names no installer")


def wait_until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def is_free(program):
    try:
        program.open("r+b").close()
    except PermissionError:
        return False
    return True


def command_of(shortcut):
    link = pythoncom.CoCreateInstance(
        shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
    )
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(shortcut))
    return f'"{link.GetPath(0)[0]}" {link.GetArguments()}'


def assert_page_opens(command):
    with subprocess.Popen(f"{command} --no-browser", stdout=subprocess.PIPE) as server:
        try:
            place = urlsplit(server.stdout.readline().decode().strip())
            for part, wanted in (("", b"xl-nsd"), ("plotly.min.js", b"Plotly")):
                with closing(HTTPConnection(place.netloc, timeout=300)) as connection:
                    connection.request("GET", place.path + part)
                    reply = connection.getresponse()
                    assert (reply.status, wanted in reply.read()) == (200, True)
        finally:
            server.terminate()


def test_it_installs_upgrades_works_and_goes_away(addin_path, tmp_path, book):
    home = tmp_path / "José & Álvaro"
    python = home / "nsd-python/python.exe"
    menu = Path(shell.SHGetFolderPath(0, shellcon.CSIDL_PROGRAMS, None, 0), "xl-nsd")
    # NSIS takes the rest of the line for the folder, without quotes.
    subprocess.run(f'"{SETUP}" /S /D={home}', check=True)
    assert addin_path.exists()

    (stale := home / "nsd-python/Lib/site-packages/xl_nsd/commands/old.py").write_bytes(b"?")
    addin_path.write_bytes(b"of an older release")
    (kept := home / "My plan.xlsx").write_bytes(book.read_bytes())
    subprocess.run([SETUP, "/S"], check=True)
    assert not stale.exists()

    assert {link.stem for link in menu.iterdir()} == {"xl-nsd doctor", "xl-nsd page"}
    assert python.with_name("msvcp140.dll").exists()
    (xlwings,) = python.parent.glob("Lib/site-packages/xlwings")
    assert not [*xlwings.glob("pro"), *xlwings.glob("*.pyd")]
    licences = (home / "licences.txt").read_text("utf-8")
    assert all(f"=\n{part}" in licences for part in ("Python\n", "numpy ", "xlwings ", "pywin32 "))

    with Host(read_project(addin_path), book) as host:
        assert host.vba.evaluate("ServerCommand()").startswith(f'"{python}"')
        assert "Start menu" in host.vba.evaluate("SeeDoctor()")
        started = time.perf_counter()
        target = host.vba.evaluate('NSD_TARGET(Array(100, 100, 100), 0.2, 1, 0.9, 2, "normal")')
        print(f"The first cell took {time.perf_counter() - started:.1f} s.")
        assert (target, host.wait()) == (pytest.approx(20 * norm.ppf(0.9), rel=0.01), "")
        assert subprocess.run([SETUP, "/S"], check=False).returncode == IN_USE
    wait_until(lambda: is_free(python))

    subprocess.run(command_of(menu / "xl-nsd doctor.lnk"), input=b"\n", check=True)
    assert_page_opens(command_of(menu / "xl-nsd page.lnk"))
    demo = [python, "-m", "xl_nsd", "demo", "-o", tmp_path / "sample.xlsx"]
    assert b"Compiling" not in subprocess.run(demo, capture_output=True, check=True).stderr
    assert (tmp_path / "sample.xlsx").exists()

    # The uninstaller hands over to a copy of itself, and returns at once.
    subprocess.run(registry_value(KEY, "QuietUninstallString"), check=True)
    wait_until(lambda: registry_value(KEY, "DisplayName") is None)
    assert (list(home.iterdir()), addin_path.exists(), menu.exists()) == ([kept], False, False)
