"""Draws front_end.svg, the chain of netlists/front_end/: python docs/figures/front_end.py"""

from schemdraw import elements as elm
from sheet import BLUE, Sheet

LEAD_Y = 1.7
LNA_X, FILTER_X, ADC_X = 11.2, 21.2, 23.6


def body(sheet: Sheet) -> None:
    """The ECG and the offset lie between the electrodes, and the mains on both."""
    sheet.part(elm.SourceSin(), (0, -LEAD_Y), (0, LEAD_Y))
    sheet.text((1.6, 0), "ECG and\noffset")
    sheet.wire((-0.5, 0), (-2, 0), ls="--")
    sheet.part(elm.SourceSin(), (-2, -2.4), (-2, 0))
    sheet.ground((-2, -2.4))
    sheet.text((-2.2, 0.9), "VDD/2 and\nmains")


def lead(sheet: Sheet, side: int, name: str) -> None:
    """One side, from the skin to the ADC."""
    y = side * LEAD_Y
    outer = y + side * 1.3
    sheet.wire((0, y), (3, y), (3, outer))
    sheet.part(elm.Resistor(), (3, y), (6, y))
    sheet.text((4.5, y - side * 0.65), "51 kΩ")
    sheet.part(elm.Capacitor(), (3, outer), (6, outer))
    sheet.text((5.4, outer + side * 0.4), "47 nF")
    sheet.wire((6, outer), (6, y))
    sheet.part(elm.Resistor(), (6, y), (9, y))
    sheet.text((7.5, y - side * 0.65), "200 Ω")
    sheet.wire((9, y), (LNA_X - 1.6, y))
    sheet.wire((LNA_X + 1.6, y), (15, y))
    sheet.wire((15, y - 0.8), (15, y + 0.8), (16.8, y), (15, y - 0.8))
    sheet.text((15.6, y), "×1")
    sheet.wire((16.8, y), (18, y))
    sheet.part(elm.Resistor(), (18, y), (FILTER_X, y))
    sheet.wire((FILTER_X, y), (ADC_X, y))
    sheet.part(elm.Capacitor(), (FILTER_X, y), (FILTER_X, y - 1.4))
    sheet.ground((FILTER_X, y - 1.4))
    sheet.dots((3, y), (6, y), (FILTER_X, y))
    for x, net in ((9.0, "in"), (13.8, "out"), (22.6, "adc")):
        sheet.text((x, y + 0.4), net + name, BLUE)


def blocks(sheet: Sheet) -> None:
    sheet.box((LNA_X, 0), 3.2, 5)
    sheet.text((LNA_X, 0), "amplifier")
    sheet.box((ADC_X + 1.9, 0), 3.8, 5)
    sheet.text((ADC_X + 1.9, 0), "two arrays\nof 25 pF,\nup to 9 bits")
    sheet.part(elm.Arrow().label("code", color=BLUE), (ADC_X + 3.8, 0), (ADC_X + 5.4, 0))
    titles = {
        -0.6: "Body",
        5.5: "Electrodes",
        LNA_X: "LNA",
        15.8: "Buffer\n(optional)",
        20: "Filter\n(optional)",
        ADC_X + 1.9: "SAR ADC",
    }
    for x, title in titles.items():
        sheet.text((x, 4.6), title)


if __name__ == "__main__":
    page = Sheet(fontsize=16, inches_per_unit=0.45)
    body(page)
    lead(page, 1, "p")
    lead(page, -1, "n")
    blocks(page)
    page.save_beside(__file__)
