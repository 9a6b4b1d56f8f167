"""The `robustloc` command."""

from robustloc.cli.commands import app


def main() -> None:
    app(prog_name="robustloc")
