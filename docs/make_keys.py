"""Prints the reference of keys from the code: `python docs/make_keys.py > docs/keys.md`."""

import re
from itertools import groupby
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from nanoafe.analog.devices.sizes import size_names
from nanoafe.analysis.design import Design
from nanoafe.analysis.presets import PRESETS
from nanoafe.common.parameters import fields_of, range_of, unit_of
from nanoafe.common.units import format_quantity

HEAD = """# Keys

These keys are the values of a [design](designs.md), which `--set KEY=VALUE` changes.
The defaults follow [the 65 nm chip of Mondal et al.](validation.md#mondal-et-al) and
[four other papers](validation.md). `docs/make_keys.py` prints this page from the code.
"""
SIZES = """## sizes

`sizes.BLOCK.NAME` changes one of [the process's sizes](processes.md#change-a-size). The names are:
"""


def choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [f"`{choice}`" for choice in get_args(annotation)]
    return [choice for option in get_args(annotation) for choice in choices(option)]


def shown(value: object, field: FieldInfo) -> str:
    if value is None:
        return "unset"
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    if isinstance(value, int | float):
        return format_quantity(value, unit_of(field), digits=5)
    return f"`{value}`"


def page() -> str:
    lines, fields = [HEAD], dict(fields_of(Design))
    for group, keys in groupby(fields, lambda key: key.split(".")[0]):
        if group == "sizes":
            lines.append(SIZES)
            lines += [f"- `{block}`: {', '.join(names)}" for block, names in size_names().items()]
            lines.append("")
            continue
        lines += [f"## {group}\n", "| Key | Default | Allowed | Meaning |", "|---|---|---|---|"]
        for key in keys:
            field = fields[key]
            span = re.sub("at least (.+) and at most", r"\1 to", range_of(field))
            allowed = span or ", ".join(choices(field.annotation))
            lines.append(
                f"| `{key}` | {shown(field.default, field)} | {allowed} | {field.description} |"
            )
        lines.append("")
    lines += ["## Presets\n", "| `--design` | Changes |", "|---|---|"]
    for name, changes in PRESETS.items():
        changed = ", ".join(
            f"`{key}={value if isinstance(value, str) else f'{value:.4g}'}`"
            for key, value in changes.items()
        )
        lines.append(f"| `{name}` | {changed or 'none'} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(page())
