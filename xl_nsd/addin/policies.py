"""The settings by which an IT department can keep the add-in from running."""

import ntpath
import subprocess
import sys
from contextlib import suppress
from itertools import product
from pathlib import PureWindowsPath

from xl_nsd.addin.machine import Machine

# Cloud Policy overrides Group Policy, which overrides what the user has set.
_POLICY_KEYS = (
    r"Software\Policies\Microsoft\Cloud\Office\16.0",
    r"Software\Policies\Microsoft\Office\16.0",
)
_OFFICE_KEYS = (*_POLICY_KEYS, r"Software\Microsoft\Office\16.0")
_SECURITY = r"Excel\Security"
_BLOCKING_VALUES = {
    ("Common", "VbaOff"): "VBA is turned off",
    (_SECURITY, "DisableAllAddins"): "All add-ins are disabled",
    (_SECURITY, "RequireAddinSig"): "Add-ins must be signed",
}
_EXCEL_LOCATIONS = rf"{_SECURITY}\Trusted Locations"
_OFFICE_LOCATIONS = r"Common\Security\Trusted Locations"
_MOST_LOCATIONS = 20  # that a policy can name
_ALL_MACROS_RUN = 1

_MAC_DOMAINS = ("/Library/Managed Preferences/com.microsoft.office", "com.microsoft.office")
_MAC_BLOCKS = {
    "VisualBasicEntirelyDisabled": ("1", "VBA is turned off"),
    "VisualBasicMacroExecutionState": ("DisabledWithoutWarnings", "Macros are disabled"),
}

# Group Policy and local settings keep a value for each rule. Intune keeps one list of them all.
_DEFENDER_KEYS = (
    r"Software\Policies\Microsoft\Windows Defender",
    r"Software\Microsoft\Windows Defender",
)
_RULES_KEY = r"Windows Defender Exploit Guard\ASR\Rules"
_RULES = {
    "D4F940AB-401B-4EFC-AADC-AD5F3C50688A": "stops Excel from starting Python",
    "92E97FA1-2EDF-4476-BDD6-9DD0B4DDDC7B": "stops the add-in's calls to Windows",
}
_BLOCK, _WARN = "1", "6"  # A warning blocks too, until the user lifts it.


def office_block(machine: Machine) -> str | None:
    if machine.windows:
        blocks = [words for place, words in _BLOCKING_VALUES.items() if _office_value(*place)]
        blocks += filter(None, [_distrust(PureWindowsPath(machine.startup_folder or ""))])
    else:
        blocks = [
            words for name, (bad, words) in _MAC_BLOCKS.items() if mac_preference(name) == bad
        ]
    if not blocks:
        return None
    return (
        f"{'. '.join(blocks)}. Change that in Excel's Trust Center or security settings, or ask "
        f"your IT department to allow macros in {machine.startup_folder}, as a trusted location."
    )


def _distrust(folder: PureWindowsPath) -> str | None:
    """Excel trusts its startup folder by itself, as one of the user's own locations."""
    if _office_value(_SECURITY, "VBAWarnings") == _ALL_MACROS_RUN:
        return None
    if _office_value(_EXCEL_LOCATIONS, "AllLocationsDisabled"):
        return "Trusted locations are disabled"
    if _office_value(_OFFICE_LOCATIONS, "Allow User Locations") == 0 and not _is_named(folder):
        return "Only the locations that a policy names are trusted"
    return None


def _is_named(folder: PureWindowsPath) -> bool:
    lists = (_EXCEL_LOCATIONS, rf"{_OFFICE_LOCATIONS}\All Applications")
    for policy, listed, number in product(_POLICY_KEYS, lists, range(_MOST_LOCATIONS + 1)):
        key = rf"{policy}\{listed}\Location{number}"
        if path := registry_value(key, "Path"):
            within = folder.parents if registry_value(key, "AllowSubfolders") else ()
            if PureWindowsPath(ntpath.expandvars(str(path))) in (folder, *within):
                return True
    return False


def _office_value(key: str, name: str) -> object:
    values = (registry_value(rf"{office}\{key}", name) for office in _OFFICE_KEYS)
    return next((value for value in values if value is not None), None)


def defender_block(machine: Machine) -> str | None:
    blocks = [
        f"Rule {rule} {effect}" for rule, effect in _RULES.items() if _mode(rule) in (_BLOCK, _WARN)
    ]
    if not blocks:
        return None
    return (
        f"{'. '.join(blocks)}. Unless they have done so, ask your IT department to exclude "
        f"{machine.python} and {machine.startup_folder} from attack surface reduction. "
        "The page and the command work meanwhile."
    )


def _mode(rule: str) -> str | None:
    """A policy overrides what was set on the computer itself."""
    policy, local = (registry_value(rf"{key}\{_RULES_KEY}", rule) for key in _DEFENDER_KEYS)
    listed = str(registry_value(rf"{_DEFENDER_KEYS[0]}\Policy Manager", "ASRRules")).upper()
    managed = listed.partition(f"{rule}=")[2][:1] or None
    return next((str(mode) for mode in (policy, managed, local) if mode is not None), None)


def registry_value(key: str, name: str) -> object:
    if sys.platform == "win32":
        import winreg

        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError), winreg.OpenKey(hive, key) as opened:
                return winreg.QueryValueEx(opened, name)[0]
    return None


def mac_preference(name: str) -> str:
    """One that the IT department manages comes first."""
    with suppress(OSError):
        for domain in _MAC_DOMAINS:
            command = ["defaults", "read", domain, name]
            if found := subprocess.run(command, capture_output=True, text=True, check=False).stdout:
                return found.strip()
    return ""
