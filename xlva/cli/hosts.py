"""Commands that put the VA_ functions into a spreadsheet program, and check them there."""

from argparse import Namespace
from importlib import import_module
from pathlib import Path
from types import ModuleType

from xlva.cli.options import AddCommand

# Each is a package of xlva.hosts with `install` and `uninstall`.
HOSTS = ("excel", "libreoffice")
HAS_TROUBLE = 1


def add_commands(command: AddCommand) -> None:
    install = command("install", "add the VA_ functions to Excel or LibreOffice")
    uninstall = command("uninstall", "remove what install added")
    for either in (install, uninstall):
        either.add_argument(
            "host", type=str.lower, choices=HOSTS, metavar="HOST", help=" or ".join(HOSTS)
        )
    install.add_argument("--to", type=Path, metavar="DIR", help="only build the add-in, in DIR")
    install.set_defaults(run=lambda options: print(*_host(options).install(options.to), sep="\n"))
    uninstall.set_defaults(run=lambda options: print(*_host(options).uninstall(), sep="\n"))

    command("doctor", "check the installation and say how to mend it").set_defaults(run=_doctor)


def _host(options: Namespace) -> ModuleType:
    return import_module(f"xlva.hosts.{options.host}")


def _doctor(_: Namespace) -> int:
    from xlva.hosts.doctor import examine

    findings = examine()
    for good, finding in findings:
        print(f"{'ok' if good else 'PROBLEM':<8}{finding}")
    return 0 if all(good for good, _ in findings) else HAS_TROUBLE
