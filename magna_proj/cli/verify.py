from dataclasses import asdict

import click

from magna_proj.cli import options, output
from magna_proj.verify.cases import Check, by_table, run_cases


@click.command("verify")
@options.as_json
def command(as_json: bool) -> int:
    """Check every published example on the installed PROJ.

    \b
    Example:
      magna verify
    """
    checks = run_cases()
    missed = [check for check in checks if not check.passed]
    if as_json:
        output.print_json({"passed": not missed, "checks": [asdict(c) | {"passed": c.passed} for c in checks]})
        return int(bool(missed))
    rows = [
        (table, len(group), f"{max(c.miss for c in group):.2g}", f"{tolerance:g} {unit}", _verdict(group))
        for (table, tolerance, unit), group in by_table(checks).items()
    ]
    output.print_table(["table", "values", "worst miss", "tolerance", ""], rows)
    for table, caveat in dict.fromkeys((check.table, check.caveat) for check in checks if check.caveat):
        click.echo(f"\n{table}: {caveat}")
    click.echo("\nMisprints, each checked against its right value:")
    for check in (each for each in checks if each.cause):
        click.echo(f"  {_name(check)}: printed {check.printed}, right {check.right}. {check.cause}")
    for check in missed:
        click.echo(f"MISSED {_name(check)}: expected {check.right or check.printed}, computed {check.computed:.12g}")
    click.echo(f"\n{len(checks) - len(missed)} of {len(checks)} values are within tolerance.")
    return int(bool(missed))


def _verdict(checks: list[Check]) -> str:
    return "ok" if all(check.passed for check in checks) else "MISSED"


def _name(check: Check) -> str:
    return f"{check.table}, {check.case}, {check.quantity}"
