"""The input sheets that a cell function's ranges stand for, by the argument's name."""

OPTIONAL_SHEETS = {
    "service_shape": "Service Shape",
    "inventory": "Inventory",
    "history": "History",
    "variations": "Variations",
    "bill_of_materials": "Bill of Materials",
    "month_profile": "Month Profile",
    "fiscal_calendar": "Fiscal Calendar",
    "past_shipments": "Past Shipments",
}
SHEETS = {
    "targets": "Current Targets",
    "forecast": "Forecast",
    "costs": "Costs",
    "locations": "Locations",
    "settings": "Settings",
    **OPTIONAL_SHEETS,
}
