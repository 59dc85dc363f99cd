"""tandelta amend"""

from typing import Annotated

from ..options import Db, Json, LabelOptions, RunId, option


def amend(
    run: RunId,
    db: Db,
    labels: LabelOptions,
    name: Annotated[str | None, option("TEXT", "The run's name.")] = None,
    length: Annotated[
        list[str] | None, option("SAMPLE=LENGTH", "A sample's true length, such as B=12.4mm.")
    ] = None,
    exclude: Annotated[list[str] | None, option("SAMPLE", "Leave it out of new analyses.")] = None,
    include: Annotated[list[str] | None, option("SAMPLE", "Put an excluded sample back.")] = None,
    adopt: Annotated[
        int | None, option("ANALYSIS", "The analysis that counts, whatever is stored later.")
    ] = None,
    undo: Annotated[int | None, option("AMENDMENT", "Take back an amendment.")] = None,
    why: Annotated[str, option("TEXT", "The reason, kept with the amendment.")] = "",
    as_json: Json = False,
) -> None:
    """Correct a run by adding to its history. What was entered stays in the log.

    'show' lists the samples, analyses and amendments. --length, --exclude and --include may repeat.

    Example: tandelta amend 1 --db lab.sqlite --length B=12.4mm --why "misread the micrometer"
    """
    from ..results.notebook import amendment_text, labels_from, open_log, stale_warning
    from ..terminal.output import print_json, print_warnings, say

    with open_log(db) as log:
        made = log.amend(
            run,
            name=name,
            labels=labels_from(labels),
            lengths=_lengths(length or []),
            exclude=exclude or (),
            include=include or (),
            adopt=adopt,
            undo=undo,
            why=why,
        )
        counts = log.current_analysis(run)
    warnings = [stale_warning(log, run, counts)] if counts and counts.stale else []
    if as_json:
        print_json({"run": run, "amendments": made, "warnings": warnings})
    else:
        say("\n".join(f"Amendment {each.id} of run {run}: {amendment_text(each)}" for each in made))
        print_warnings(warnings)


def _lengths(entries: list[str]) -> dict[str, float]:
    from ...analysis.quantities import parse_quantity
    from ...models.errors import InputError

    lengths = {}
    for entry in entries:
        sample, _, length = (part.strip() for part in entry.rpartition("="))
        if not sample:
            raise InputError(f"--length is {entry!r}. Name the sample too, like B=12.4mm.")
        if sample in lengths:
            raise InputError(f"--length names {sample!r} twice. Give it one length.")
        lengths[sample] = parse_quantity(length, "length", f"The --length of {sample!r}")
    return lengths
