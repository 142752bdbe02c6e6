"""`smtcheck check`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.options import SetOption
from smtcheck.cli.output import console, emit, printable, say, warn
from smtcheck.jobs.plan import DEFAULT_TIMEOUT, Options, Plan, plan
from smtcheck.results import Run
from smtcheck.spec.model import Spec


def check(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="A path or a bundled name.")],
    n: Annotated[
        str | None,
        typer.Option("-n", metavar="LENGTHS", help="12, 3..12, 7,16,64..66 or all. Default: each claim's own."),
    ] = None,
    claim: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this claim and those under it. May be repeated.")
    ] = None,
    overrides: SetOption = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="auto, sat, smt, invariant or enumerate.")] = "auto",
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each claim at each n, checking included; inf for none.")
    ] = DEFAULT_TIMEOUT,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Cores to use. Default: all.")] = None,
    memory: Annotated[int | None, typer.Option(metavar="MB", help="A cap on each worker's memory.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    out: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="The run directory; the same again resumes. Default: new, in smtcheck-runs/."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print results.json instead of a table.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Also show every statement, example, erratum, proof size and time.")
    ] = False,
) -> None:
    """Decide a spec's claims, and keep the evidence."""
    options, loaded = Options(engine, timeout, jobs, memory, scheduler), api.load_spec(spec, set=overrides)
    try:
        run = _watched(loaded, plan(loaded, claim or (), n), options, out, as_json)
        if as_json:
            emit(api.render_report(run, format="json"))
        else:
            from smtcheck.report import print_code, print_summary

            if not sys.stdout.isatty():
                print_code(loaded, console(sys.stdout))
            print_summary(run, console(sys.stdout), verbose)
        sys.stdout.flush()
    finally:
        warn(loaded)  # last, so that the warnings stand beside the verdict
    raise typer.Exit(run.exit_code)


def _watched(spec: Spec, questions: Plan, options: Options, out: str | None, as_json: bool) -> Run:
    from smtcheck.cli.progress import Display

    if options.scheduler is not None:
        import logging

        logging.disable()  # Dask logs a traceback for each broken connection, which the run reports in one line
    with closing(Display(spec, as_json)) as display, _stopping_on_signals():
        try:
            return api.check_observed(spec, questions, options, out, display)
        except KeyboardInterrupt:
            display.close()
            kept = f" Finished results are kept: --out {display.folder} resumes the run." if display.folder else ""
            say(printable(f"Interrupted.{kept}"))
            raise


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    """SIGTERM and a hang-up act as Ctrl-C does. Only the first counts, so that tidying up is not cut short."""
    signals = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it
        signals.append(signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for number in signals:
            signal.signal(number, lambda *_: None)
        raise KeyboardInterrupt

    previous = {number: signal.signal(number, interrupt) for number in signals}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
