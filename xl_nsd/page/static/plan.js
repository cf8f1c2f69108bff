// Shows a plan: its summary, and one product's targets and frontier.

import { drawFrontier, drawTargets } from "./charts.js";
import {
  amounts, button, byId, change, count, disclosure, figures, goalPercent, make, percent, table,
  tenths, wholePercent, words,
} from "./elements.js";
import { download } from "./server.js";
import { showTogether } from "./together.js";
import { showWeek } from "./week.js";

const FEW = 6;
const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });

const items = (texts) => texts.map((text) => make("li", {}, text));

/** `goal` is the one that was picked on the page, if any. `planFor` plans for another. */
export function showPlan(plan, goal, planFor) {
  byId("headline").textContent = plan.headline;
  byId("headline").classList.toggle("bad", !plan.all_met);
  byId("saving").textContent = plan.saving;
  byId("risk").textContent = plan.risk;
  byId("attention").hidden = !plan.attention.length;
  byId("attention").lastElementChild.replaceChildren(...items(plan.attention));
  byId("other-goal").hidden = goal === undefined;
  byId("other-goal").textContent =
    `This plan is for a goal of ${goalPercent(goal)}. The Settings sheet still has your own: ` +
    "change it there to keep this one.";
  byId("get-workbook").onclick = () => download(plan.workbook);
  byId("get-csv").onclick = () => download(plan.csv);
  byId("get-csv").disabled = !plan.csv;

  const picker = byId("product");
  const names = plan.products.map(({ product }) => product);
  const earlier = names.indexOf(picker.value);
  picker.replaceChildren(...names.map((name) => new Option(name, name)));
  picker.selectedIndex = Math.max(earlier, 0);
  const showProduct = () => {
    showTargets(plan, plan.products[picker.selectedIndex]);
    showFrontier(plan.products[picker.selectedIndex], planFor);
  };
  picker.onchange = byId("measure").onchange = showProduct;
  showSummary(plan, (at) => {
    picker.selectedIndex = at;
    showProduct();
    byId("targets-title").focus();
  });
  showWarnings(plan.warnings);
  showWeek(plan.week);
  showTogether(plan);
  showProduct();
}

function showSummary(plan, pick) {
  const { products } = plan;
  const money = amounts(Math.max(...products.map(({ cost }) => cost.mean)));
  const formats = { service: percent, share: wholePercent, money, units: tenths };
  const range = ({ p10, p90 }, format) => `${format(p10)} to\u00a0${format(p90)}`;
  const anySettled = products.some(({ settled }) => settled);
  // Each is a heading, and what a product has under it.
  const shown = plan.figures.flatMap(({ heading, kind }, at) => {
    const [key, format] = [heading.toLowerCase(), formats[kind]];
    const own = (found) => format(found.figures[at]);
    const settled = (found) => format(found.served_settled);
    const season = [`${heading} in one season`, (found) => range(found.season[key], format)];
    return [
      ...(anySettled && key === "service"
        ? [["Settled service", settled], ["From today's stock", own]]
        : [[heading, own]]),
      ...(key in products[0].season ? [season] : []),
    ];
  });
  const columns = [
    words("Product"),
    words("Result"),
    ...["Goal", ...shown.map(([heading]) => heading)].map(figures),
    words("Ships by"),
  ];
  const rows = products.map((found, at) => ({
    cells: [
      button(found.product, () => pick(at), { className: "link", title: "Show its targets" }),
      found.feasible
        ? make("span", { className: "good" }, "Goal met")
        : make("span", { className: "bad" }, "Not met"),
      goalPercent(found.service_goal),
      ...shown.map(([, value]) => value(found)),
      found.modes_in_words,
    ],
  }));
  byId("summary").replaceChildren(table("Summary", columns, rows));
  byId("more-products").textContent =
    products.length > FEW ? `Scroll the table for all ${products.length} products.` : "";
}

function showWarnings(warnings) {
  const list = make("ul", {}, ...items(warnings));
  const box = disclosure(count(warnings.length, "warning"), warnings.length <= FEW, list);
  box.className = "caution";
  byId("warnings").replaceChildren(warnings.length ? box : "");
}

function showTargets(plan, found) {
  const measure = byId("measure").querySelector(":checked").value;
  const starts = new Map(found.targets.map(({ week, week_start }) => [week, week_start]));
  const weeks = [...starts.keys()].sort((one, other) => one - other);
  const lines = [];
  for (const location of new Set(found.targets.map((target) => target.location))) {
    const own = found.targets.filter((target) => target.location === location);
    const line = (key) => {
      const byWeek = new Map(own.map((target) => [target.week, target[key]]));
      return weeks.map((week) => byWeek.get(week) ?? null);
    };
    lines.push({ name: location, values: line(measure) });
    if (measure === "units" && own.some((t) => t.air_trigger !== null && t.air_trigger !== t.units)) {
      lines.push({ name: `${location}, air trigger`, values: line("air_trigger"), trigger: true });
    }
  }
  const largest = found.targets.reduce((most, { units }) => Math.max(most, units), 0);
  const format = measure === "units" ? amounts(largest) : tenths;
  const outside = (week) => week < 1 || week > plan.forecast_weeks;
  const columns = weeks.map((week) => ({
    heading: starts.get(week)
      ? DAY.format(new Date(starts.get(week)))
      : `Week ${plan.week_numbers[week]}`,
    className: outside(week) ? "figure outside" : "figure",
  }));
  const rows = lines.map(({ name, values }) => ({ cells: [name, ...values.map(format)] }));
  const unit = measure === "units" ? "Units" : "Weeks of supply";
  byId("targets-title").textContent = `Targets for ${found.product}`;
  // Among many products, the summary says a common warning once, without each one's figures.
  byId("own-warnings").hidden = plan.products.length === 1 || !found.warnings.length;
  byId("own-warnings").replaceChildren(...items(found.warnings));
  byId("covers").replaceChildren(...items(Object.values(found.cover)));
  byId("needs").hidden = !found.needs.length;
  byId("needs").lastElementChild.replaceChildren(...items(found.needs));
  const grid = table(`Targets: ${unit}`, [words("Location"), ...columns], rows);
  byId("targets").replaceChildren(grid);
  const [names, firstWeek] = grid.querySelectorAll("thead th:not(.outside)");
  grid.scrollLeft = firstWeek.offsetLeft - names.offsetLeft - names.offsetWidth;
  const axis = weeks.map((week) => starts.get(week) ?? plan.week_numbers[week]);
  drawTargets(byId("targets-chart"), axis, weeks.map(outside), lines, unit);
}

function showFrontier(found, planFor) {
  const chosen = found.offers.find((offer) => offer.chosen);
  const money = amounts(chosen.cost);
  const canPick = (offer) => !offer.chosen && typeof offer.goal === "number";
  const pick = (offer) => canPick(offer) && planFor(Number(offer.goal.toFixed(8)));
  const rows = found.offers.map((offer) => {
    const goal = typeof offer.goal === "number" ? goalPercent(offer.goal) : offer.goal;
    return {
      className: offer.chosen ? "chosen" : "",
      cells: [
        canPick(offer) ? button(`Plan for ${goal}`, () => pick(offer)) : goal,
        percent(offer.service),
        money(offer.cost),
        offer.chosen ? "chosen" : change(chosen.cost ? offer.cost / chosen.cost - 1 : null),
      ],
    };
  });
  const columns = [words("Goal"), ...["Service", "Total cost", "Against chosen"].map(figures)];
  byId("frontier-title").textContent = `What service costs for ${found.product}`;
  byId("offers").replaceChildren(table("Other goals", columns, rows));
  const curve = found.policy_frontier?.filter((point) => point.feasible) ?? found.frontier;
  drawFrontier(byId("frontier-chart"), curve, found.offers, pick);
}
