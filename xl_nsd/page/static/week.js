// Shows this week's work: what needs the planner, what has changed, and what to ship and order.

import { amounts, byId, count, disclosure, figures, make, table, words } from "./elements.js";

const FEW = 6;

export function showWeek(week) {
  byId("this-week").hidden = !week.orders.length;
  byId("this-week-title").textContent = week.title;
  byId("exceptions").replaceChildren(exceptions(week.exceptions, week.calm));
  byId("orders").replaceChildren(orders(week.orders));
  byId("orders-note").textContent = week.sum;

  byId("since").replaceChildren(...week.since.map((text) => make("p", {}, text)));
  const rows = week.changes.map((cells) => ({ cells }));
  const changes = table("Changes", [words("Product"), words("What changed")], rows);
  const title = `What changed, for ${count(rows.length, "product")}`;
  byId("changes").replaceChildren(rows.length ? disclosure(title, rows.length <= FEW, changes) : "");
}

function exceptions(found, calm) {
  if (!found.length) return make("p", { className: "good" }, calm);
  const money = amounts(found[0].money);
  const columns = [
    ...["Product", "Location", "Exception"].map(words),
    figures("Value at unit cost"),
    ...["What is wrong", "What to do"].map(words),
  ];
  const rows = found.map((own) => ({
    cells: [
      own.product,
      own.location,
      make("span", { className: own.kind === "shortage" ? "bad" : "" }, own.kind),
      money(own.money),
      own.what,
      own.remedy,
    ],
  }));
  const title = make("h3", {}, `${count(found.length, "exception")}, the most money first`);
  return make("div", {}, title, table("Exceptions", columns, rows));
}

function orders(found) {
  const units = amounts(found.reduce((most, { forecast }) => Math.max(most, forecast), 0));
  const columns = [
    ...["Product", "Location", "Action"].map(words),
    figures("Units"),
    words("Arrives"),
    ...["Target", "Forecast", "On hand", "Due"].map(figures),
    ...["Counted up to", "Note"].map(words),
  ];
  const rows = found.map((own) => ({
    className: own.units ? "" : "idle",
    cells: [
      own.product,
      own.location,
      own.action,
      make("strong", {}, units(own.units)),
      own.arrives,
      ...["target", "forecast", "on_hand", "due"].map((key) => units(own[key])),
      own.through,
      own.note ?? "",
    ],
  }));
  return table("This week's orders", columns, rows);
}
