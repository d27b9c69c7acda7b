from dataclasses import asdict

import click

from magna_proj.cli import options, output
from magna_proj.language import tr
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
    output.print_table(["table", "values", tr("worst miss"), "tolerance", ""], rows)
    for table, caveat in dict.fromkeys((check.table, check.caveat) for check in checks if check.caveat):
        output.echo(tr("\n{table}: {caveat}", table=table, caveat=caveat))
    output.echo(tr("\nMisprints, each checked against its right value:"))
    for check in (each for each in checks if each.cause):
        output.echo(
            tr(
                "  {name}: printed {printed}, right {right}. {cause}",
                name=_name(check),
                printed=check.printed,
                right=check.right,
                cause=check.cause,
            )
        )
    for check in missed:
        output.echo(
            tr(
                "MISSED {name}: expected {printed}, computed {computed:.12g}",
                name=_name(check),
                printed=check.right or check.printed,
                computed=check.computed,
            )
        )
    output.echo(
        tr("\n{count} of {count2} values are within tolerance.", count=len(checks) - len(missed), count2=len(checks))
    )
    return int(bool(missed))


def _verdict(checks: list[Check]) -> str:
    return tr("ok") if all(check.passed for check in checks) else tr("MISSED")


def _name(check: Check) -> str:
    return f"{check.table}, {check.case}, {check.quantity}"
