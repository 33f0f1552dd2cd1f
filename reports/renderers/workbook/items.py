"""The sheet that leads from each result and its item's value to the deviation."""

from analysis.display.items import shown_item
from analysis.display.series import SeriesView
from reports.renderers.workbook.calculation import FIRST_ROW, Entry, Number

HEADINGS = ("Point", "Laboratory", "Item", "Result", "Value of the item", "Its own u", "Deviation")
NOTE = "The deviation is x on the sheet of results. There y is zero, with the u that all share."


def item_rows(view: SeriesView) -> list[list[Entry]]:
    rows: list[list[Entry]] = []
    for point, _, row in view.rows():
        shown = view.shown(point, row)
        if row.item and (item := shown_item(shown)):
            r = FIRST_ROW + len(rows)
            rows.append(
                [
                    *(point.label, view.labels[row.lab], item.number),
                    Number(float(row.item.result), item.result),
                    Number(float(row.item.value), item.value),
                    Number(row.item.u, item.u),
                    Number(float(row.value), shown.reported[0], f"D{r}-E{r}"),
                ]
            )
    return rows
