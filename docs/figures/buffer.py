"""Draws buffer.svg, the schematic of netlists/front_end/buffer_transistor.lib.

Run: python docs/figures/buffer.py
"""

from lna_transistors import mos, rails, reference
from schemdraw import elements as elm
from sheet import BLUE, HEIGHT, LEFT, RIGHT, Sheet

TOP, LEG = 6.0, 1.8


def amplifier(sheet: Sheet, x: float, pair: type[elm.Element]) -> None:
    """Five transistors in unity feedback. The PMOS one is the NMOS one upside down."""
    is_nmos = pair is elm.NFet
    load, bias = (elm.PFet, "sinks") if is_nmos else (elm.NFet, "sources")

    def level(y: float) -> float:
        return y if is_nmos else TOP - y

    def top(y: float) -> float:
        return max(level(y), level(y - HEIGHT))

    mos(sheet, pair, (x, top(1.5)), LEFT, bias)
    sheet.text((x + 0.6, level(0.75)), "×4")
    sheet.wire((x, level(1.5)), (x, level(1.9)))
    sheet.wire((x - LEG, level(1.9)), (x + LEG, level(1.9)))
    mos(sheet, pair, (x - LEG, top(3.4)), LEFT, "in")
    feedback = sheet.mos(pair, (x + LEG, top(3.4)), RIGHT)
    sheet.wire(feedback, (feedback[0], level(4)), (x + LEG, level(4)))
    sheet.text((x + LEG - 0.6, level(4)), "out", BLUE)
    for side in (LEFT, RIGHT):
        gate = sheet.mos(load, (x + side * LEG, top(TOP)), -side)
        sheet.wire(gate, (x, gate[1]))
        sheet.wire((x + side * LEG, level(TOP - HEIGHT)), (x + side * LEG, level(3.4)))
        sheet.dots((x + side * LEG, level(4)), (x + side * LEG, level(TOP)))
    sheet.wire((x, level(TOP - HEIGHT / 2)), (x, level(4)), (x - LEG, level(4)))
    sheet.dots((x, level(TOP - HEIGHT / 2)), (x, level(1.9)), (x, level(0)))


def follower(sheet: Sheet) -> None:
    rails(sheet, "The follower of one side", 7.6, TOP)
    amplifier(sheet, -4.8, elm.NFet)
    amplifier(sheet, 2.9, elm.PFet)
    sheet.wire((6, 2), (7.6, 2))
    sheet.part(elm.Capacitor().label("Chold", "bottom"), (7.6, 0), (7.6, 2))
    sheet.dots((6.07, 2))


if __name__ == "__main__":
    page = Sheet(fontsize=15)
    follower(page)
    page.origin = (15.4, 0)
    reference(page)
    page.save_beside(__file__)
