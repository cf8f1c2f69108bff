// Shows what the products share: one goal, and factory lines.

import { drawCurve, drawTargets } from "./charts.js";
import { amounts, byId, figures, goalPercent, make, percent, table, words } from "./elements.js";

const chart = (label) => make("div", { className: "chart", role: "img", ariaLabel: label });

export function showTogether(plan) {
  const section = byId("together");
  section.hidden = !plan.goal && !plan.lines.length;
  section.replaceChildren();
  if (plan.goal) showGoal(section, plan.goal);
  for (const line of plan.lines) showLine(section, line, plan);
}

function showGoal(section, { text, products, frontier }) {
  const money = amounts(Math.max(...products.map(({ saving }) => Math.abs(saving))));
  const headings = ["Goal", "Service", "Share of value", "Share of value unfilled", "Saving"];
  const rows = products.map(({ product, goal, own, service, value, sacrifice, saving }) => ({
    cells: [
      product,
      goalPercent(goal) + (own ? ", its own" : ""),
      ...[service, value, sacrifice].map(percent),
      money(saving),
    ],
  }));
  const curves = { cost: "Total cost", stock: "Value of average stock" };
  const charts = Object.values(curves).map((label) => chart(`${label} against service.`));
  section.append(
    make("h2", {}, "One goal for all products"),
    make("p", {}, text),
    table("Each product's part", [words("Product"), ...headings.map(figures)], rows),
    make("div", { className: "beside" }, ...charts),
  );
  Object.entries(curves).forEach(([key, label], at) => drawCurve(charts[at], frontier, key, label));
}

function showLine(section, { line, text, feasible, weeks }, plan) {
  const load = chart(`Load on ${line} against its capacity, by week.`);
  section.append(make("h2", {}, line), make("p", { className: feasible ? "" : "bad" }, text), load);
  const series = { load: "Expected load", capacity: "Capacity", wanted: "Load with no limit" };
  drawTargets(
    load,
    weeks.map(({ week, week_start }) => week_start ?? plan.week_numbers[week]),
    weeks.map(({ week }) => week < 1 || week > plan.forecast_weeks),
    Object.entries(series).map(([key, name]) => ({ name, values: weeks.map((at) => at[key]) })),
    "Units of capacity",
  );
}
