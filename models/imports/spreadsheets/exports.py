"""The headings of other programs' exports, where they mean something else than they would in any table."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from .headings import Heading, squeezed

ODOO, ERPNEXT, FREPPLE = "Odoo", "ERPNext", "frePPLe"
_RANK = -1000


class Export(NamedTuple):
    """It has all the headings of one of its `signs`. `meanings` has its headings by `field` or `field unit`."""

    program: str
    kind: str
    signs: tuple[str, ...]
    meanings: dict[str, str]

    def heading(self, text: str) -> Heading | None:
        for meaning, texts in self.meanings.items():
            if squeezed(text) in (words := _words(texts)):
                field, _, unit = meaning.partition(" ")
                return Heading(field, unit or None, _RANK + words.index(squeezed(text)))
        return None


_ODOO_BOM = {
    "part": "Product, product_tmpl_id, Product/Name",
    "bill_quantity": "Quantity, product_qty",  # which its times do not depend on
    "component": "BoM Lines/Component, Components/Component, BoM Lines/Component/Name, bom_line_ids/product_id",
    "component_quantity": "BoM Lines/Quantity, Components/Quantity, bom_line_ids/product_qty",
}
_ERPNEXT_BOM = {
    "part": "Item, Item To Manufacture",
    "base_quantity": "Quantity",
    "component": "Item Code (Items)",
    "component_quantity": "Qty (Items)",
}
_ERPNEXT_OPERATIONS = {
    "operation": "Operation (Operations)",
    "machine": "Workstation (Operations)",
    "group": "Workstation Type (Operations)",
}
_ERPNEXT_TIME = "Operation Time (Operations), Operation Time (Minutes) (Operations), Time (Operations)"
_ERPNEXT_ORDER = {
    "order": "ID, Name, Work Order",
    "part": "Item To Manufacture, Production Item",
    "quantity": "Qty To Manufacture",
    "release": "Planned Start Date",
    "due": "Expected Delivery Date",
}

# The first that fits counts.
_EXPORTS = (
    Export(
        ODOO,
        "routing",
        ("Operations/Work Center", "operation_ids/workcenter_id"),
        _ODOO_BOM
        | {
            "operation": "Operations/Operation, operation_ids/name, Operations",
            "machine": "Operations/Work Center, operation_ids/workcenter_id",
            "time_each min": "Operations/Manual Duration, Operations/Default Duration, operation_ids/time_cycle_manual",
        },
    ),
    Export(ODOO, "bom", tuple(_ODOO_BOM["component"].split(", ")), _ODOO_BOM),
    Export(
        ODOO,
        "routing",
        ("Manufacturing Order, Work Center, Expected Duration",),
        {
            "order": "Manufacturing Order",
            "part": "Product",
            "operation": "Work Order, Operation",
            "machine": "Work Center",
            "lot_time min": "Expected Duration",
            "quantity": "Quantity, Original Production Quantity",
            "status": "Status, State",
        },
    ),
    Export(
        ODOO,
        "orders",
        ("Reference, Quantity To Produce", "name, product_id, product_qty"),
        {
            "order": "Reference, name",
            "part": "Product, product_id",
            "quantity": "Quantity To Produce, product_qty",
            "quantity_done": "Quantity Produced, qty_produced",
            "release": "Start, Scheduled Date, date_start, date_planned_start",
            "due": "Deadline, date_deadline",
            "status": "State, Status",
            "source": "Source, origin",
        },
    ),
    Export(
        ERPNEXT,
        "routing",
        ("Qty To Manufacture, Operation (Operations)",),
        _ERPNEXT_ORDER
        | _ERPNEXT_OPERATIONS
        | {"lot_time min": _ERPNEXT_TIME, "status": "Status (Operations)", "order_status": "Status"}
        | {"quantity_done": "Completed Qty (Operations)"},
    ),
    Export(
        ERPNEXT,
        "orders",
        ("Item To Manufacture, Qty To Manufacture", "Production Item, Qty To Manufacture"),
        _ERPNEXT_ORDER | {"quantity_done": "Manufactured Qty", "status": "Status"},
    ),
    Export(
        ERPNEXT,
        "routing",
        ("Operation (Operations)",),
        _ERPNEXT_BOM | _ERPNEXT_OPERATIONS | {"time_each min": _ERPNEXT_TIME, "is_per_lot": "Fixed Time (Operations)"},
    ),
    Export(ERPNEXT, "bom", ("Item Code (Items)",), _ERPNEXT_BOM),
    Export(
        ERPNEXT,
        "progress",
        ("Work Order, Operation, Total Completed Qty",),
        {"order": "Work Order", "operation": "Operation", "machine": "Workstation", "status": "Status"}
        | {"quantity_done": "Total Completed Qty"},
    ),
    Export(
        ERPNEXT,
        "machines",
        ("Job Capacity", "Production Capacity, Workstation Name", "Start Time (Working Hours)"),
        {"machine": "Workstation Name, ID", "capacity": "Job Capacity, Production Capacity"}
        | {"group": "Workstation Type", "opens": "Start Time (Working Hours)", "closes": "End Time (Working Hours)"},
    ),
    Export(ERPNEXT, "holidays", ("Date (Holidays)",), {"date": "Date (Holidays)"}),
    Export(
        FREPPLE,
        "steps",
        ("name, duration per unit", "name, duration_per", "name, item, location, type, duration"),
        {"operation": "name", "part": "item", "type": "type", "routing": "owner", "position": "priority"}
        | {"lot_time s": "duration", "time_each s": "duration per unit, duration_per"}
        | {"wait s": "post-op time, posttime"},
    ),
    Export(
        FREPPLE,
        "steps",
        ("operation, resource, quantity",),
        {"operation": "operation", "machine": "resource", "skill": "skill", "capacity": "quantity"}
        | {"family": "setup", "name": "name"},
    ),
    Export(
        FREPPLE,
        "bom",
        ("operation, item, quantity, type",),
        {"part": "operation", "component": "item", "component_quantity": "quantity"},
    ),
    Export(
        FREPPLE,
        "orders",
        ("name, item, quantity, due", "name, item, quantity, due date"),
        {"order": "name", "part": "item", "quantity": "quantity", "due": "due, due date", "status": "status"},
    ),
    Export(
        FREPPLE,
        "machines",
        ("name, maximum",),
        {"machine": "name", "capacity": "maximum", "calendar": "available", "group": "owner", "type": "type"}
        | {"setup_matrix": "setup matrix", "set_up_for": "setup", "efficiency": "efficiency"},
    ),
    Export(FREPPLE, "people", ("resource, skill",), {"person": "resource", "skill": "skill"}),
    Export(
        FREPPLE,
        "setups",
        ("setup matrix, from setup, to setup",),
        {"setup_matrix": "setup matrix", "from": "from setup", "to": "to setup", "time s": "duration"},
    ),
    Export(
        FREPPLE,
        "shifts",
        ("calendar, value, start time, end time",),
        {"calendar": "calendar", "value": "value", "opens": "start time", "closes": "end time"}
        | {"first_day": "start date", "last_day": "end date"}
        | {day[:3]: day for day in ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")},
    ),
)


def exports_with(texts: Iterable[str]) -> list[Export]:
    found = set(map(squeezed, texts))
    return [export for export in _EXPORTS if any(found.issuperset(_words(sign)) for sign in export.signs)]


@cache
def _words(texts: str) -> list[str]:
    return [squeezed(text) for text in texts.split(", ")]
