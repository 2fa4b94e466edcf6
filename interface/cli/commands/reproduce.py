"""`nanoafe reproduce`."""

from ..call import Call
from ..options import OUTPUT, option, takes


@takes(
    option(
        "--paper NAME",
        "mondal, taji, castro, manokhin or prabakaran; repeats. By default, all.",
        multiple=True,
    ),
    *OUTPUT,
)
def command(call: Call) -> None:
    """Set the papers' figures beside ours.

    The recordings are read from the folder that NANOAFE_DATA names. A first run takes minutes.
    """
    from nanoafe.analysis.result import details
    from nanoafe.analysis.studies.reproduce.plain_text import PAGE, listing

    result = call.compute("reproduce", files=("rows.csv", PAGE))
    if not call.as_json:
        print(listing(details(result)), end="\n\n")
    call.finish(result)
