"""Try the plans on the orders on Actuals."""

from argparse import ArgumentParser, Namespace

from xl_nsd.arguments import with_results


def declare(command: ArgumentParser) -> None:
    with_results(command)


def carry_out(options: Namespace) -> int:
    from nsd_workbook import tasks
    from nsd_workbook.report.backtest import lumpy
    from xl_nsd import terminal, text_report
    from xl_nsd.json_report import history

    results = terminal.run(tasks.BACKTEST, options)
    terminal.warn(results.notes, lumpy(results))
    terminal.show(results, options, history.backtests, text_report.backtests)
    return terminal.status(results.missed, results.failures)
