from dataclasses import asdict

import click

from magna_proj.cli import options, output
from magna_proj.messages import Message, joined
from magna_proj.verify.cases import Check, by_table, run_cases


@click.command("verify")
@options.as_json
def command(as_json: bool) -> int:
    """Check every published example on the installed PROJ.

    \b
    Example:
      magna verify
    """
    with output.progress_bar():
        checks = run_cases()
    missed = [check for check in checks if not check.passed]
    if as_json:
        output.print_json(
            {"passed": not missed, "checks": [asdict(check) | {"passed": check.passed} for check in checks]}
        )
    else:
        _print_tables(checks)
        _print_misprints(checks)
        for check in missed:
            figures = {"name": _name(check), "printed": check.right or check.printed, "computed": check.computed}
            output.echo(Message("MISSED {name}: expected {printed}, computed {computed:.12g}", **figures))
        passed = len(checks) - len(missed)
        output.echo(
            "\n" + Message("{passed} of {total} values are within tolerance.", passed=passed, total=len(checks))
        )
    return 1 if missed else 0


def _print_tables(checks: list[Check]) -> None:
    rows = []
    for (table, tolerance, unit), group in by_table(checks).items():
        verdict = Message("ok") if all(check.passed for check in group) else Message("MISSED")
        worst = max(check.miss for check in group)
        rows.append((Message(table), len(group), f"{worst:.2g}", f"{tolerance:g} " + Message(unit), verdict))
    output.print_table([Message("table"), Message("values"), Message("worst miss"), Message("tolerance"), ""], rows)
    for table, caveat in dict.fromkeys((check.table, check.caveat) for check in checks if check.caveat):
        output.echo("\n" + Message(table) + ": " + Message(caveat))


def _print_misprints(checks: list[Check]) -> None:
    output.echo("\n" + Message("Misprints, each checked against its right value:"))
    for check in checks:
        if check.cause:
            figures = Message("printed {printed}, right {right}", printed=check.printed, right=check.right)
            output.echo("  " + _name(check) + ": " + figures + ". " + Message(check.cause))


def _name(check: Check) -> str:
    return joined(", ", [Message(check.table), Message(check.case), check.quantity])
