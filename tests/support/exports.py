"""The made-up business of `layouts`, under the headings of well-known systems and data sets.

Only the headings and the kinds of value follow those. Each case has its sheets, and those of its
clean twin, as far as they differ from `CLEAN`.
"""

from datetime import date, timedelta
from random import Random

from support import advice
from support.layouts import (
    CLEAN,
    DCS,
    DEMAND,
    MAP,
    ORDERS,
    PAST,
    PRODUCTS,
    RATES,
    STOCK,
    WEEKS,
    lanes,
)
from support.reading import meaning, rows_of

CASES = {}
NOT_AT_ONCE = {
    "SAP material documents": "settled",
    "Business Central item ledger": "settled",
    "Amazon FBA inventory": "settled",
    "Shopify inventory": "settled",
    "AdventureWorks purchase order lines": "settled",
    "NetSuite purchase orders": "settled",
    "Amazon Forecast quantiles": "settled",
    "Prophet output": "settled",
    "SAP IBP planning view": "settled",
    "a file of back orders": "settled",
    "TPC-H line items as shipments": "settled",
    "an inventory ledger's shipments": "settled",
    "SAP Business One warehouse stock": "settled",
    "AWS inventory levels": "settled",
    "purchase orders with their status": "settled",
    "BigQuery's forecast": "refused",  # Only the planner can say that a "value" is in units.
    "a shop's catalogue": "settled",
}
NO_CV = {"Locations": [row[:-1] for row in lanes()]}
ONE_DC = {
    "Forecast": [row for row in CLEAN["Forecast"] if row[1] != DCS[1]],
    "Locations": lanes()[:2],
}
HELD = {(p, dc): 100 + 70 * n for n, (p, dc) in enumerate(DEMAND)}
DUE = [(p, dc, WEEKS[1 + n % 3] + timedelta(2), 60 + 25 * n) for n, (p, dc) in enumerate(DEMAND)]


def table(headings, rows):
    return [headings.split("|"), *map(list, rows)]


def lines(dcs=DCS):
    """Each week's orders as two lines on different days: number, product, DC, day and units."""
    days = Random(3)
    parts = [
        (product, dc, week + timedelta(day), units)
        for product, dc, week, _, total in ORDERS
        for day, units in zip(days.sample(range(5), 2), (30, total - 30), strict=True)
        if dc in dcs
    ]
    return [(5000 + number, *part) for number, part in enumerate(parts)]


def odd_lines(dcs=DCS):
    """Lines that are no demand."""
    return [(9000 + n, PRODUCTS[n % 2], dcs[0], PAST[3 * n] + timedelta(1), 400) for n in range(8)]


def sales(name, rows, dcs=DCS, **more):
    base = NO_CV if dcs == DCS else ONE_DC | {"Locations": NO_CV["Locations"][:2]}
    twin = table("Product|Location|Week|Actual", ([*r[:3], r[4]] for r in ORDERS if r[1] in dcs))
    CASES[name] = base | {"History": rows} | more, base | {"History": twin}


def stock(name, due=(), base=None, **sheets):
    held = [[*key, 0, units] for key, units in HELD.items() if not base or key[1] == DCS[0]]
    CASES[name] = (
        (base or {}) | sheets,
        (base or {}) | {"Inventory": [STOCK, *held, *map(list, due)]},
    )


def _sales():
    def marked(good, bad, dcs=DCS):
        return [*((*line, good) for line in lines(dcs)), *((*line, bad) for line in odd_lines(dcs))]

    one = DCS[:1]
    sales(
        "Shopify orders",
        table(
            "Name|Financial Status|Paid at|Fulfillment Status|Currency|Subtotal|Shipping|Taxes"
            "|Total|Created at"
            "|Lineitem quantity|Lineitem name|Lineitem price|Lineitem sku|Billing Zip|Cancelled at"
            "|Id",
            (
                [
                    f"#{n}",
                    "paid",
                    f"{d} 11:02:00 -0500",
                    "unfulfilled" if off else "fulfilled",
                    "USD",
                    9.5 * u,
                    7,
                    0.76 * u,
                    11.2 * u,
                    f"{d} 10:42:07 -0500",
                    u,
                    f"{p} 19 inch",
                    9.5,
                    p,
                    10001 + n % 7,
                    off and f"{d} 16:00:00 -0500",
                    4_000_000 + n,
                ]
                for n, p, _, d, u, off in marked(None, True, one)
            ),
        ),
        one,
    )
    sales(
        "TikTok Shop orders",
        table(
            "Order ID|Order Status|SKU ID|Seller SKU|Product Name|Quantity|Sku Quantity of return"
            "|SKU Unit Original Price"
            "|Order Amount|Created Time|Shipped Time|Cancel Reason|Warehouse Name|Weight(kg)",
            (
                [
                    str(n),
                    status,
                    "1729",
                    p,
                    f"{p} 19 inch",
                    str(u),
                    "0",
                    "9.50",
                    f"{9.5 * u:.2f}",
                    f"{d:%d/%m/%Y} 10:42:07",
                    f"{d + timedelta(2):%d/%m/%Y} 09:00:00",
                    "Out of stock" if status == "Canceled" else None,
                    dc,
                    "0.4",
                ]
                for n, p, dc, d, u, status in marked("Completed", "Canceled")
            ),
        ),
    )
    sales(
        "the classic sample of sales",
        table(
            "ORDERNUMBER|QUANTITYORDERED|PRICEEACH|ORDERLINENUMBER|SALES|ORDERDATE|STATUS|QTR_ID"
            "|MONTH_ID|YEAR_ID|PRODUCTLINE"
            "|MSRP|PRODUCTCODE|CUSTOMERNAME|COUNTRY|DEALSIZE",
            (
                [
                    n,
                    u,
                    95.7,
                    1 + n % 4,
                    95.7 * u,
                    f"{d.month}/{d.day}/{d.year} 0:00",
                    status,
                    (d.month + 2) // 3,
                    d.month,
                    d.year,
                    "Birds",
                    95,
                    p,
                    f"Shop {n % 9}",
                    "USA",
                    "Small",
                ]
                for n, p, _, d, u, status in marked("Shipped", "Cancelled", one)
            ),
        ),
        one,
    )
    sales(
        "product demand by warehouse",
        table(
            "Product_Code|Warehouse|Product_Category|Date|Order_Demand",
            (
                [p, dc, "Category_019", f"{d.year}/{d.month}/{d.day}", f"{u} "]
                for _, p, dc, d, u in lines()
            ),
        ),
    )
    sales(
        "DataCo",
        table(
            "Type|Days for shipping (real)|Benefit per order|Sales per customer|Delivery Status"
            "|Late_delivery_risk|Customer Id|Latitude"
            "|Market|order date (DateOrders)|Order Id|Order Item Discount|Order Item Quantity"
            "|Sales|Order Item Total|Order Status"
            "|Product Card Id|Product Name|Product Price|shipping date (DateOrders)|Shipping Mode",
            (
                [
                    ("DEBIT", "TRANSFER", "CASH")[n % 3],
                    3,
                    1.25 * u,
                    4.1 * u,
                    "Shipping canceled" if status == "CANCELED" else "Late delivery",
                    n % 2,
                    200 + n % 13,
                    18.25,
                    "LATAM",
                    f"{d.month}/{d.day}/{d.year} 22:56",
                    n,
                    1.5,
                    u,
                    4.37 * u,
                    4.2 * u,
                    status,
                    1360 + PRODUCTS.index(p),
                    p,
                    4.37,
                    f"{d + timedelta(3):%m/%d/%Y} 22:56",
                    "Standard Class",
                ]
                for n, p, _, d, u, status in marked("COMPLETE", "CANCELED", one)
            ),
        ),
        one,
    )
    sales(
        "a retailer's daily store file",
        table(
            "Date|Store ID|Product ID|Category|Region|Inventory Level|Units Sold|Units Ordered"
            "|Price|Discount|Holiday/Promotion",
            (
                [str(d), dc, p, "Toys", "North", 231 + n % 50, u, 20 + n % 90, 33.5, 10, n % 2]
                for n, p, dc, d, u in lines()
            ),
        ),
    )
    sales(
        "Superstore",
        table(
            "Row ID|Order ID|Order Date|Ship Date|Ship Mode|Customer ID|Segment|State|Postal Code"
            "|Region|Product ID|Sub-Category"
            "|Sales|Quantity|Discount|Profit",
            (
                [
                    n - 4999,
                    f"CA-2026-{n}",
                    d,
                    d + timedelta(n % 6),
                    "Second Class",
                    f"CG-{n % 17}",
                    "Consumer",
                    "Ohio",
                    43055,
                    dc,
                    p,
                    "Phones",
                    4.37 * u,
                    u,
                    0.2,
                    0.9 * u,
                ]
                for n, p, dc, d, u in lines()
            ),
        ),
    )
    sales(
        "Online Retail",
        table(
            "InvoiceNo|StockCode|Description|Quantity|InvoiceDate|UnitPrice|CustomerID|Country",
            (
                [
                    n,
                    p,
                    f"{p} LANTERN",
                    u,
                    d,
                    2.55,
                    17850 + n % 5 if n % 4 else None,
                    "United Kingdom",
                ]
                for n, p, _, d, u in lines(one)
            ),
        ),
        one,
    )
    sales(
        "SAP material documents",
        table(
            "Material|Plant|Storage Location|Movement Type|Material Document|Posting Date"
            "|Qty in Un. of Entry|Unit of Entry|Amount in LC",
            (
                [
                    p,
                    dc,
                    "0001",
                    kind,
                    49_000_000 + n,
                    f"{d:%d.%m.%Y}",
                    f"{u}-" if kind == 601 else u,
                    "PC",
                    300 * u,
                ]
                for n, p, dc, d, u, kind in marked(601, 101)
            ),
        ),
    )
    sales(
        "Business Central item ledger",
        table(
            "Posting Date|Entry Type|Document No.|Item No.|Location Code|Quantity"
            "|Invoiced Quantity|Remaining Quantity"
            "|Sales Amount (Actual)|Cost Amount (Actual)|Open|Entry No.",
            (
                [
                    d,
                    kind,
                    f"D{n}",
                    p,
                    dc,
                    sign * u,
                    sign * u,
                    0,
                    410.5 * u,
                    300 * sign * u,
                    False,
                    n,
                ]
                for n, p, dc, d, u, kind in marked("Sale", "Purchase")
                for sign in [-1 if kind == "Sale" else 1]
            ),
        ),
    )
    sales(
        "Odoo order lines",
        table(
            "Order Reference|Order Date|Customer|Warehouse|Status|Order Lines/Product"
            "|Order Lines/Quantity|Order Lines/Delivery Quantity",
            (
                [f"S{n}", f"{d} 09:12:44", f"Shop {n % 9}", dc, status, p, u, u - n % 3]
                for n, p, dc, d, u, status in marked("Sales Order", "Quotation")
            ),
        ),
    )
    sales(
        "Amazon all orders",
        table(
            "amazon-order-id|purchase-date|last-updated-date|order-status|fulfillment-channel|sku"
            "|asin|item-status|quantity|currency|item-price",
            (
                [
                    f"114-{n}",
                    f"{d}T10:42:07+00:00",
                    f"{d + timedelta(4)}T01:00:00+00:00",
                    status,
                    "Amazon",
                    p,
                    "B0001",
                    status,
                    u,
                    "USD",
                    9.5 * u,
                ]
                for n, p, _, d, u, status in marked("Shipped", "Cancelled", one)
            ),
        ),
        one,
    )
    sales(
        "QuickBooks sales by item",
        table(
            "Date|Transaction Type|Num|Customer|Product/Service|Qty|Sales Price|Amount|Balance",
            (
                [
                    f"{d:%m/%d/%Y}",
                    ("Invoice", "Sales Receipt")[n % 2],
                    n,
                    f"Shop {n % 9}",
                    p,
                    u,
                    9.5,
                    9.5 * u,
                    950.5 * n,
                ]
                for n, p, _, d, u in lines(one)
            ),
        ),
        one,
    )
    years = {
        f"Sales {year}": table(
            "Order|SKU|DC|Order date|Qty", (line for line in lines() if line[3].year == year)
        )
        for year in (2026, 2027)
    }
    sales(
        "a sheet of orders for each year",
        None,
        **years,
        Input_Map=[MAP, *([None, name, "History"] for name in years)],
    )
    sales(
        "weekly sales under long headings",
        [
            [
                "ASIN title",
                "SKU",
                "Warehouse",
                *(f"Units sold - week of {week:%b %d, %Y}" for week in PAST),
            ],
            *(
                [f"{p} 19 inch", p, dc, *(r[4] for r in ORDERS if r[:2] == [p, dc])]
                for p, dc in DEMAND
            ),
        ],
    )


def _stock():
    held = [(*key, units) for key, units in HELD.items()]
    first = [row for row in held if row[1] == DCS[0]]
    stock(
        "SAP warehouse stocks",
        Inventory=table(
            "Material|Plant|Storage Location|Base Unit of Measure|Unrestricted|Value Unrestricted"
            "|Transit and Transfer|Quality Inspection|Blocked",
            ([p, dc, "0001", "PC", u, 300 * u, 0, 12, 5] for p, dc, u in held),
        ),
    )
    stock(
        "Amazon FBA inventory",
        base=ONE_DC,
        Inventory=table(
            "sku|fnsku|asin|condition|your-price|afn-listing-exists|afn-warehouse-quantity"
            "|afn-fulfillable-quantity"
            "|afn-unsellable-quantity|afn-reserved-quantity|afn-total-quantity|per-unit-volume"
            "|afn-inbound-shipped-quantity",
            (
                [p, "X001", "B0001", "New", 9.5, "Yes", u + 9, u, 2, 7, u + 9, 0.04, 0]
                for p, _, u in first
            ),
        ),
    )
    stock(
        "Shopify inventory",
        Inventory=table(
            "Handle|Title|SKU|Location|Incoming|Unavailable|Committed|Available|On hand",
            ([p.lower(), f"{p} 19 inch", p, dc, 0, 0, 11, u, u + 11] for p, dc, u in held),
        ),
    )
    stock(
        "Odoo quants by lot",
        Inventory=table(
            "Location|Product|Lot/Serial Number|Incoming Date|Expiration Date|Quantity"
            "|Reserved Quantity|Unit of Measure",
            (
                [dc, p, f"L{n}", PAST[5 * n], WEEKS[0] + timedelta(days), units, 0, "Units"]
                for p, dc, u in held
                for n, (days, units) in enumerate([(300, 40), (400, u - 40), (-30, 77)])
            ),
        ),
    )
    stock(
        "daily snapshots",
        Inventory=table(
            "snapshot_date|sku|warehouse_id|on_hand_qty",
            (
                [str(PAST[-1] + timedelta(d)), p, dc, u + 9 * (6 - d)]
                for d in range(7)
                for p, dc, u in held
            ),
        ),
    )
    rows = table("Warehouse|Item|Bin|Sum of Qty", [])
    for dc in DCS:
        for p in PRODUCTS:
            rows += [
                [dc if p == PRODUCTS[0] else None, p, "A-01", 40],
                [None, None, "B-07", HELD[p, dc] - 40],
                [None, f"{p} Total", None, HELD[p, dc]],
            ]
        rows.append([f"{dc} Total", None, None, sum(HELD[p, dc] for p in PRODUCTS)])
    stock(
        "a pivot of stock by bin",
        Inventory=[*rows, ["Grand Total", None, None, sum(HELD.values())]],
    )
    stock(
        "an outline pivot of stock",
        Inventory=table(
            "Site|SKU|On hand",
            (
                row
                for dc in DCS
                for row in (
                    [dc, None, sum(HELD[p, dc] for p in PRODUCTS)],
                    *([None, p, HELD[p, dc]] for p in PRODUCTS),
                )
            ),
        ),
    )
    on_hand, mapped = table("Item|Site|On hand", held), [MAP, [None, "Orders", "Inventory"]]
    stock(
        "AdventureWorks purchase order lines",
        DUE,
        Inventory=on_hand,
        Input_Map=mapped,
        Orders=table(
            "PurchaseOrderID|PurchaseOrderDetailID|DueDate|OrderQty|ProductID|Site|UnitPrice"
            "|LineTotal|ReceivedQty|RejectedQty|ModifiedDate",
            (
                [
                    n,
                    10 + n,
                    d,
                    u + 20 * (n % 2),
                    p,
                    dc,
                    50.26,
                    50.26 * u,
                    20 * (n % 2),
                    0,
                    PAST[-n - 1],
                ]
                for n, (p, dc, d, u) in enumerate(DUE)
            ),
        ),
    )
    stock(
        "SAP open purchase orders",
        DUE,
        Inventory=on_hand,
        Input_Map=mapped,
        Orders=table(
            "Purchasing Document|Item|Material|Plant|Document Date|Delivery Date"
            "|Deletion Indicator|Order Quantity|Order Unit|Still to be delivered (qty)|Net price",
            (
                [
                    45_000 + n,
                    10,
                    p,
                    dc,
                    PAST[-n - 1],
                    d,
                    "L" if n > 3 else None,
                    u + 20,
                    "PC",
                    u,
                    300,
                ]
                for n, (p, dc, d, u) in enumerate(DUE + DUE[:1])
            ),
        ),
    )
    stock(
        "NetSuite purchase orders",
        DUE,
        Inventory=on_hand,
        Input_Map=mapped,
        Orders=table(
            "Document Number|Date|Status|Item|Location|Quantity|Quantity Fulfilled/Received"
            "|Expected Receipt Date",
            [
                *(
                    [f"PO{n}", PAST[-n - 1], "Pending Receipt", p, dc, u, 0, d]
                    for n, (p, dc, d, u) in enumerate(DUE)
                ),
                ["PO9", PAST[2], "Fully Billed", *DUE[0][:2], 500, 500, PAST[9]],
            ],
        ),
    )


def _shipments():
    ships = [
        (dc, PAST[2 * n], PAST[2 * n] + timedelta(7 * (n % 4 == 0) + 14 * (n == 5)))
        for dc in DCS
        for n in range(12)
    ]
    twin = {"Past_Shipments": table("Location|Promised|Arrived", ships)}
    flown = [(dc, due + timedelta(1), due + timedelta(1)) for dc, due, _ in ships]
    CASES["USAID deliveries"] = (
        {
            "Past_Shipments": table(
                "ID|Country|ASN/DN #|Shipment Mode|PO Sent to Vendor Date|Scheduled Delivery Date"
                "|Delivered to Client Date|Line Item Quantity",
                (
                    [
                        2 * n + line,
                        dc,
                        f"ASN-{n}",
                        "Ocean" if n < 24 else ("Air", "Air Charter")[n % 2],
                        "Date Not Captured",
                        f"{due:%d-%b-%y}",
                        f"{came:%d-%b-%y}",
                        500,
                    ]
                    for n, (dc, due, came) in enumerate(ships + flown)
                    for line in range(1 + (n % 4 == 0))
                ),
            )
        },
        twin,
    )
    CASES["a forwarder's tracking report"] = (
        {
            "Past_Shipments": table(
                "Container No.|POL|Destination|MOT|ETD|ATD|Original ETA|Latest ETA|ATA|Status",
                [
                    *(
                        [
                            f"MSKU{n:07}",
                            "Ningbo",
                            dc,
                            "FCL",
                            due - timedelta(28),
                            due - timedelta(27),
                            due,
                            came,
                            came,
                            "Delivered",
                        ]
                        for n, (dc, due, came) in enumerate(ships)
                    ),
                    [
                        "MSKU0000099",
                        "Ningbo",
                        DCS[0],
                        "FCL",
                        PAST[-2],
                        PAST[-2],
                        WEEKS[2],
                        WEEKS[2],
                        None,
                        "On the water",
                    ],
                ],
            )
        },
        twin,
    )


def _forecasts_and_masters():
    cells = [
        (p, dc, week, u)
        for (p, dc), units in DEMAND.items()
        for week, u in zip(WEEKS, units, strict=True)
    ]
    CASES["Amazon Forecast quantiles"] = (
        {
            "Forecast": table(
                "item_id|location|date|p10|p50|p90",
                ([p, dc, f"{w}T00:00:00Z", 0.6 * u, u, 1.5 * u] for p, dc, w, u in cells),
            )
        },
        {},
    )
    CASES["Prophet output"] = (
        {
            "Forecast": table(
                "sku|store|ds|yhat|yhat_lower|yhat_upper",
                ([p, dc, str(w), u, 0.6 * u, 1.5 * u] for p, dc, w, u in cells),
            )
        },
        {},
    )
    CASES["Business Central demand forecast"] = (
        {
            "Forecast": table(
                "Demand Forecast Name|Item No.|Forecast Date|Forecast Quantity (Base)"
                "|Unit of Measure Code|Location Code|Entry No.",
                (["2027", p, w, u, "PCS", dc, n] for n, (p, dc, w, u) in enumerate(cells)),
            )
        },
        {},
    )
    CASES["SAP IBP planning view"] = (
        {
            "Forecast": [
                ["Product ID", "Location ID", "Key Figure", *(f"CW{w:%V %G}" for w in WEEKS)],
                *(
                    [*key, name, *(u + more for u in units)]
                    for key, units in DEMAND.items()
                    for name, more in (
                        ("Statistical Fcst Qty", 9),
                        ("Consensus Demand", 0),
                        ("Actuals Qty", -40),
                    )
                ),
            ]
        },
        {},
    )
    own = [[PRODUCTS[0], 300, 4, 200], [PRODUCTS[1], 80, 6, 500]]
    twin = {
        "Costs": [["Product", *RATES], *([p, cost, 0.12, 0.2, 0.5] for p, cost, *_ in own)],
        "Settings": [
            ["Setting", "Value", "Product"],
            ["Service goal", 0.9],
            *(
                row
                for p, _, weeks, least in own
                for row in (["Factory lead time", weeks, p], ["Minimum order", least, p])
            ),
        ],
    }
    rates = [
        ["Setting", "Value"],
        ["Service goal", 0.9],
        *map(list, zip(RATES[1:], (0.12, 0.2, 0.5), strict=True)),
    ]
    held = {"Inventory": [STOCK, *([p, DCS[0], 0, HELD[p, DCS[0]]] for p in PRODUCTS)]}
    CASES["an item master with stock"] = (
        ONE_DC
        | {
            "Settings": rates,
            "Costs": table(
                "SKU|Description|Supplier|Cost|Price|Lead time (days)|MOQ|Reorder point"
                "|Qty on hand",
                (
                    [p, "19 inch", "Works", cost, 2 * cost, 7 * weeks, least, 150, HELD[p, DCS[0]]]
                    for p, cost, weeks, least in own
                ),
            ),
        },
        ONE_DC | twin | held,
    )
    CASES["SAP material master"] = (
        {
            "Settings": rates,
            "Costs": table(
                "Material|Plant|MRP Type|Planned Deliv. Time|Minimum Lot Size|Safety Stock"
                "|Standard price|Price Unit",
                (
                    [p, dc, "PD", 7 * weeks, least, 50, cost, 1]
                    for p, cost, weeks, least in own
                    for dc in DCS
                ),
            ),
        },
        twin,
    )


def _second_round():
    one, held = DCS[:1], [(*key, units) for key, units in HELD.items()]
    first = [row for row in held if row[1] == DCS[0]]
    every = [*((*line, False) for line in lines()), *((*line, True) for line in odd_lines())]
    ones = [line for line in every if line[2] == DCS[0]]
    # fmt: off
    sales("Northwind orders", table(
        "orderID|customerID|employeeID|orderDate|requiredDate|shippedDate|shipVia|freight"
        "|productID|unitPrice|quantity|discount",
        ([n, f"C{n % 9}", n % 5, d, d + timedelta(28), d + timedelta(3 + n % 9), n % 3, 32.38, p,
          14, u, 0] for n, p, _, d, u in lines(one))), one)
    sales("Xero invoices", table(
        "*ContactName|*InvoiceNumber|Reference|*InvoiceDate|*DueDate|Total|InventoryItemCode"
        "|*Description|*Quantity|*UnitAmount|LineAmount|*AccountCode|*TaxType|Currency|Type|Status",
        ([f"Shop {n % 7}", f"INV-{n}", None, f"{d:%d/%m/%Y}", f"{d + timedelta(30):%d/%m/%Y}",
          11.4 * u, p, f"{p} 19 inch", u, 9.5, 9.5 * u, 200, "20% (VAT on Income)", "GBP",
          "Sales invoice", "Voided" if off else "Paid" if n % 4 else "Awaiting Payment"]
         for n, p, _, d, u, off in ones)), one)
    sales("Square item sales", table(
        "Date|Time|Time Zone|Category|Item|Qty|Price Point Name|SKU|Gross Sales|Discounts"
        "|Net Sales|Tax|Transaction ID|Event Type|Location|Customer ID|Unit|Count",
        ([str(d), "08:12:40", "London", "Birds", f"{p} 19 inch", u, "Regular", p, f"£{9.5 * u:.2f}",
          "£0.00", f"£{9.5 * u:.2f}", "£1.00", f"T{n}", "Payment", dc, None, "ea", u]
         for n, p, dc, d, u in lines())))
    sales("sample sales records", table(
        "Region|Country|Item Type|Sales Channel|Order Priority|Order Date|Order ID|Ship Date"
        "|Units Sold|Unit Price|Unit Cost|Total Revenue|Total Cost|Total Profit",
        (["Europe", "Malta", p, ("Online", "Offline")[n % 2], "HMLC"[n % 4], f"{d:%m/%d/%Y}", n,
          f"{d + timedelta(n % 20):%m/%d/%Y}", u, 9.33, 6.92, 9.33 * u, 6.92 * u, 2.41 * u]
         for n, p, _, d, u in lines(one))), one)
    sales("weekly sales by store and SKU", table(
        "record_ID|week|store_id|sku_id|total_price|base_price|is_featured_sku|units_sold",
        ([n, f"{w:%d/%m/%y}", dc, p, 99.04, 111.86, n % 2, u]
         for n, (p, dc, w, _, u) in enumerate(ORDERS))))
    sales("Iowa liquor sales", table(
        "Invoice/Item Number|Date|Store Number|Store Name|City|Vendor Number|Item Number"
        "|Item Description|Pack|Bottle Volume (ml)|State Bottle Cost|Bottles Sold|Sale (Dollars)"
        "|Volume Sold (Liters)",
        ([f"S{n}", f"{d:%m/%d/%Y}", 3600 + n % 8, f"Shop {n % 8}", "Ames", 260, p, f"{p} 19 inch",
          12, 750, 6.3, u, 9.45 * u, 0.75 * u] for n, p, _, d, u in lines(one))), one)
    sales("a wine merchant's sales", table(
        "InventoryId|Store|Brand|Description|Size|SalesQuantity|SalesDollars|SalesPrice|SalesDate"
        "|Volume|ExciseTax|VendorNo",
        ([f"{dc}_{p}", dc, p, f"{p} 19 inch", "750mL", u, 16.49 * u, 16.49, d, 750, 0.79 * u, 12546]
         for _, p, dc, d, u in lines())))
    sales("German order lines", table(
        "Auftrag|Position|Kunde|Material|Werk|Belegdatum|Auftragsmenge|ME|Nettowert|Absagegrund",
        ([n, 10, f"K{n % 6}", p, dc, f"{d:%d.%m.%Y}", u, "ST", 9.5 * u, "Storniert" * off or None]
         for n, p, dc, d, u, off in every)))
    stock("a wine merchant's closing stock", Inventory=table(
        "InventoryId|Store|City|Brand|Description|Size|onHand|Price|endDate",
        ([f"{dc}_{p}", dc, dc, p, f"{p} 19 inch", "750mL", u, 12.99, PAST[-1]]
         for p, dc, u in held)))
    stock("ERPNext projected stock", Inventory=table(
        "Item Code|Item Name|Item Group|Warehouse|UOM|Actual Qty|Planned Qty|Requested Qty"
        "|Ordered Qty|Reserved Qty|Projected Qty|Reorder Level|Reorder Qty|Shortage Qty",
        ([p, f"{p} 19 inch", "Birds", dc, "Nos", u, 0, 20, 0, 7, u + 13, 50, 100, 0]
         for p, dc, u in held)))
    stock("a file of back orders", base=ONE_DC, Inventory=table(
        "sku|national_inv|in_transit_qty|forecast_3_month|sales_1_month|min_bank|potential_issue"
        "|pieces_past_due|local_bo_qty",
        ([p, u, 0, 900, 310, 40, "No", 0, 0] for p, _, u in first)))
    stock("Northwind products", base=ONE_DC, Inventory=table(
        "productID|productName|supplierID|quantityPerUnit|unitPrice|unitsInStock|unitsOnOrder"
        "|reorderLevel|discontinued",
        ([n, p, 1, "10 boxes", 18, u, 0, 10, 0] for n, (p, _, u) in enumerate(first, 1))))
    # fmt: on


def _third_round():
    one, held = DCS[:1], [(*key, units) for key, units in HELD.items()]
    first = [(p, units) for p, dc, units in held if dc == DCS[0]]
    every = [*((*line, False) for line in lines()), *((*line, True) for line in odd_lines())]
    ones = [line for line in every if line[2] == DCS[0]]
    weekly = [(p, dc, week, units) for p, dc, week, _, units in ORDERS]
    cells = [(*key, *pair) for key in DEMAND for pair in zip(WEEKS, DEMAND[key], strict=True)]
    # fmt: off
    sales("a web shop's fulfilment file", table(
        "orderId|orderDate|shippingDate|qtyShipped|shipper|trackAndTraceCode|customerLastname"
        "|shippingAddressCity|sku|quantity|EAN|costPrice|name|expectedShippingDate",
        ([n, str(d), str(d + timedelta(3)), u - 2 * (n % 5 == 0), ("DHL", "PostNL")[n % 3 == 0],
          f"3S{n}", f"Name {n}", f"Town {n % 20}", p, u, 8712345678906, 4.2, f"{p} 19 inch",
          str(d + timedelta(2))] for n, p, _, d, u in lines(one))), one)
    sales("a beer retailer's order report", table(
        "Unique Order ID|Store Number|Order Status Desc|Order Submitted Time|Order Submitted Date"
        "|Order Vector|Order Type|Line Item|Item SKU|Item Desc|Brewer|Category|Quantity|Pack Size"
        "|Volume|Container Type|Item $ Total|Item hL Total|Customer ID|Refunded|Refund Amount",
        ([n, dc, "Cancelled" if off else "Completed", "14:05:00", d, ("Web", "App")[n % 3 == 0],
          ("Pickup", "Delivery")[n % 4 == 0], 1, p, f"{p} lager", "Works", "Value", u, 24, 355,
          "Can", 41.5 * u, 0.0852 * u, n % 40, "No", 0] for n, p, dc, d, u, off in every)))
    sales("daily sales by store and item", table("date|store|item|sales", (
        [str(week + timedelta(day)), dc, p, 10 if day else u - 60]
        for p, dc, week, u in weekly for day in range(7))))
    sales("meal orders by centre", table(
        "id|week|center_id|meal_id|checkout_price|base_price|emailer_for_promotion"
        "|homepage_featured|num_orders",
        ([1379560 + n, PAST.index(week) + 116, dc, p, 136.83, 152.29, n % 9 == 0, 0, u]
         for n, (p, dc, week, u) in enumerate(weekly))))
    sales("a marketplace's sale report", table(
        "Order ID|Date|Status|Fulfilment|Sales Channel|ship-service-level|Style|SKU|Category|Size"
        "|ASIN|Courier Status|Qty|currency|Amount|ship-city|ship-postal-code|B2B",
        ([f"405-{n}", f"{d:%m-%d-%y}", "Cancelled" if off else "Shipped - Delivered to Buyer"
          if n % 3 else "Shipped", ("Amazon", "Merchant")[n % 3 > 0], "Amazon.in",
          ("Expedited", "Standard")[n % 3 > 0], "SET389", p, "Set", "M", f"B0{p}",
          "Unshipped" if off else "Shipped", u, "INR", 647.62 * u, f"Town {n % 20}", 400081, False]
         for n, p, _, d, u, off in ones)), one)
    sales("Magento order items", table(
        "item_id|status|created_at|sku|price|qty_ordered|grand_total|increment_id|category_name_1"
        "|discount_amount|payment_method|Working Date|BI Status|MV|Year|Month|Customer Since|M-Y"
        "|FY|Customer ID",
        ([211131 + n, "canceled" if off else ("complete", "received")[n % 4 == 0], d, p, 1950, u,
          1950 * u, 100147443 + n, "Birds", 0, "cod", d, "Gross" if off else "Net", 1950 * u,
          d.year, d.month, "2016-7", f"{d.month}-{d.year}", "FY27", n % 50]
         for n, p, _, d, u, off in ones)), one)
    sales("a grocer's weekly transactions", table(
        "WEEK_END_DATE|STORE_NUM|UPC|UNITS|VISITS|HHS|SPEND|PRICE|BASE_PRICE|FEATURE|DISPLAY",
        ([f"{week + timedelta(6):%d-%b-%y}", dc, p, u, u - 9, u - 12, 1.39 * u, 1.39, 1.57, 0, 0]
         for p, dc, week, u in weekly)))
    sales("weekly sales by year and week", table(
        "week|week_end_date|store_id|upc_id|units|visits",
        ([f"{week:%G W%V}", week + timedelta(6), dc, p, u, u - 9] for p, dc, week, u in weekly)))
    items = (
        "l_orderkey|l_partkey|l_suppkey|l_linenumber|l_quantity|l_extendedprice|l_discount|l_tax"
        "|l_linestatus|l_shipdate|l_commitdate|l_receiptdate|l_shipinstruct|l_shipmode")
    sales("TPC-H line items", table(items, (
        [n, p, 7706, 1, u, 1245.19 * u, 0.04, 0.02, "F", str(d), str(d - timedelta(9)),
         str(d + timedelta(8)), "NONE", ("TRUCK", "MAIL")[n % 3 == 0]]
        for n, p, _, d, u in lines(one))), one)
    ships = [(n, PAST[2 * n], PAST[2 * n] + timedelta(7 * (n % 4 == 0))) for n in range(14)]
    CASES["TPC-H line items as shipments"] = (
        ONE_DC | {"Past_Shipments": table(items, (
            [n, PRODUCTS[n % 2], 7706, 1, 17, 21168.23, 0.04, 0.02, "F", str(due - timedelta(30)),
             str(due), str(came), "NONE", "SHIP" if n < 11 else ("AIR", "REG AIR")[n % 2]]
            for n, due, came in ships))},
        ONE_DC | {"Past_Shipments": table(
            "Location|Promised|Arrived", ([DCS[0], *days] for _, *days in ships[:11]))})
    ledger = (
        "Date|FNSKU|ASIN|MSKU|Title|Disposition|Starting Warehouse Balance|Receipts"
        "|Customer Shipments|Customer Returns|Ending Warehouse Balance|Location")
    sales("an inventory ledger's shipments", table(ledger, (
        [f"{d:%m/%d/%Y}", f"X0{p}", f"B0{p}", p, f"{p} 19 inch", "SELLABLE", 900, 0, -u, 0, 900 - u,
         dc] for _, p, dc, d, u in lines())))
    stock("an inventory ledger's balances", Inventory=table(ledger, (
        ["02/28/2027", f"X0{p}", f"B0{p}", p, f"{p} 19 inch", state, units + 3, 0, -3, 0, units, dc]
        for p, dc, u in held for state, units in (("SELLABLE", u), ("CUSTOMER_DAMAGED", 9)))))
    stock("SAP Business One warehouse stock", Inventory=table(
        "ItemCode|WhsCode|OnHand|IsCommited|OnOrder|MinStock|MaxStock",
        ([p, dc, u, 12, 200, 50, 900] for p, dc, u in held)))
    stock("AWS inventory levels", Inventory=table(
        "snapshot_date|site_id|product_id|company_id|on_hand_inventory|allocated_inventory"
        "|quantity_uom|inv_condition|lot_number|expiry_date",
        ([f"{when}T00:00:00Z", dc, p, "C1", units, 0, "EA", state, "L1", "2029-01-01T00:00:00Z"]
         for when in (PAST[-1], WEEKS[0] - timedelta(1)) for p, dc, u in held
         for state, units in (("Unrestricted", u + 40 * (when == PAST[-1])), ("Blocked", 15)))))
    stock("a warehouse's stock by lot", base=ONE_DC, Inventory=table(
        "SKU|Lot Number|Expiry Date|Physical Stock|Reserved Stock",
        (row for p, u in first for row in (
            [p, None, None, 0, 6], [p, "L1", "2028-05-01", 60, 0],
            [p, "L2", "2029-01-31", u - 60, 2]))))
    stock("stock with what is allocated", base=ONE_DC, Inventory=table(
        "SKU Name|On Hand|Allocated|Available", ([p, u, 15, u - 15] for p, u in first)))
    stock("a pharmacy's stock", base=ONE_DC, Inventory=table(
        "id|drug_name|brand_name|form|strength|stock_quantity|reorder_level|unit_price|supplier"
        "|batch_number|expiry_date",
        ([n, p, "Own", "tablet", "500mg", units, 20, 1.5, "Works", f"B{n}", ends]
         for n, (p, u) in enumerate(first)
         for units, ends in ((u, "2028-01-01"), (30, "2026-10-01")))))
    stock("a table of all the supply chain", Inventory=table(
        "Product type|SKU|Price|Availability|Number of products sold|Revenue generated|Stock levels"
        "|Lead times|Order quantities|Shipping times|Shipping carriers|Shipping costs|Supplier name"
        "|Location|Production volumes|Inspection results|Defect rates|Transportation modes|Costs",
        (["skincare", p, 69.81, 55, 802, 8661.99, u, 7, 96, 4, "Carrier B", 2.96, "Supplier 3", dc,
          215, "Pending", 0.23, "Road", 187.75] for p, dc, u in held)))
    due = [(p, dc, day, u) for p, dc, day, u in DUE if dc == DCS[0]]
    stock("purchase orders with their status", due, ONE_DC, Inventory=table(
        "SKU|On hand", first), Input_Map=[MAP, [None, "POs", "Inventory"]], POs=table(
        "PO_ID|Supplier|Order_Date|Delivery_Date|Item|Order_Status|Quantity|Unit_Price"
        "|Negotiated_Price|Defective_Units|Compliance",
        ([f"PO-{n}", "Alpha_Inc", str(PAST[5]), str(when), p, state, u, 20.13, 17.81, None, "Yes"]
         for n, (p, _, day, u) in enumerate(due)
         for when, state in ((day, "Pending"), (day, "Cancelled"), (PAST[9], "Delivered")))))
    months = [(p, date(2026, m, 1), 400 + 37 * (m * (n + 3) % 7))
              for n, p in enumerate(PRODUCTS) for m in range(1, 13)]
    base = ONE_DC | {"Locations": NO_CV["Locations"][:2]}
    CASES["a monthly reconciliation"] = (
        base | {"History": table(
            "DSKU|START_OF_MONTH_ON_HAND|END_OF_MONTH_ON_HAND|SHIPPED|REMOVED|RETURN_QTY"
            "|CANCELED_SHIPMENTS|BEGINNING_TIMESTAMP|END_TIMESTAMP|NET_INVENTORY_ADDED",
            ([p, 900, 950, u, 0, 4, 1, f"{m} 00:00:00",
              f"{(m + timedelta(31)).replace(day=1) - timedelta(1)} 23:59:59", u + 45]
             for p, m, u in months))},
        base | {"History": table("Product|Month|Actual", months)})
    CASES["BigQuery's forecast"] = ({"Forecast": table(
        "item|warehouse|forecast_timestamp|forecast_value|confidence_level"
        "|prediction_interval_lower_bound|prediction_interval_upper_bound|ai_forecast_status",
        ([p, dc, f"{w} 00:00:00 UTC", u, 0.8, 0.6 * u, 1.5 * u] for p, dc, w, u in cells))}, {})
    parts = {"Total Orders": 0.2, "Open Orders": 0.1, "Forecast Baseline": 0.9, "Forecast Total": 1,
             "Forecast Net": 0.8, "Forecast Consumed": 0.2}
    CASES["frePPLe's forecast report"] = ({"Forecast": [
        ["Item", "Location", "Customer", "Data field", *WEEKS],
        *([*key, "All customers", name, *(part * u for u in units)]
          for key, units in DEMAND.items() for name, part in parts.items())]}, {})
    CASES["Coupa's forecast intervals"] = ({"Forecast": table(
        "type|id|item|site|start-date|end-date|demand|promised|shortage|in-lead|in-past",
        (["Forecast Interval", n, p, dc, f"{w}T00:00:00Z", f"{w + timedelta(6)}T23:59:59Z",
          u, u - 10 * (n % 5 == 0), n % 5 == 0, w < WEEKS[4], False]
         for n, (p, dc, w, u) in enumerate(cells)))}, {})
    costs = list(zip(PRODUCTS, (300, 420), strict=True))
    rates = [*CLEAN["Settings"], *map(list, zip(RATES[1:], (0.12, 0.2, 0.5), strict=True))]
    twin = {"Costs": [["Product", *RATES], *([*own, 0.12, 0.2, 0.5] for own in costs)]}
    stock("a shop's catalogue", base=ONE_DC | twin, Settings=rates, Costs=table(
        "name|sku|unit|sale_price|purchase_price|tax_rate|stock_quantity|reorder_level|track_stock",
        ([f"{p} 19 inch", p, "pcs", 2 * cost, cost, 18, u, 5, True]
         for (p, cost), (_, u) in zip(costs, first, strict=True))))
    CASES["a list of products with cost and price"] = ({"Settings": rates, "Costs": table(
        "Product_ID|SKU|Product_Name|Category|Unit|Unit_Cost|Standard_Price|Launch_Date",
        ([f"PROD{n}", p, f"{p} 19 inch", "Birds", "pcs", cost, 1.25 * cost, "2022-01-01"]
         for n, (p, cost) in enumerate(costs)))}, twin)
    # fmt: on


for _add in (_sales, _stock, _shipments, _forecasts_and_masters, _second_round, _third_round):
    _add()


def sheets_of(changes):
    sheets = CLEAN | {name.replace("_", " "): rows for name, rows in changes.items()}
    return {name: rows_of(rows) for name, rows in sheets.items() if rows}


def verdict(name):
    """Right, settled by following a message's advice as it stands, refused or misread."""
    sheets, twin = map(sheets_of, CASES[name])
    rounds = advice.rounds_to(meaning(advice.attempt(twin)[0]), sheets)
    inputs, messages = advice.attempt(sheets)
    outcome = (
        "right" if rounds == 0 else "settled" if rounds else "misread" if inputs else "refused"
    )
    return outcome, "\n".join(messages)
