// Shows a backtest: first against weeks of supply, and then against the promise.

import { drawRule } from "./charts.js";
import { amounts, byId, change, figures, make, percent, table, words } from "./elements.js";
import { download } from "./server.js";

export function showBacktest(found) {
  const rule = found.against_rule;
  byId("rule-verdict").textContent = rule?.text ?? "";
  byId("rule-verdict").classList.toggle("bad", rule?.saving < 0);
  byId("promise").textContent = found.headline;
  byId("rule-chart").hidden = !rule;
  if (rule) drawRule(byId("rule-chart"), rule, found.shown);
  const money = amounts(Math.max(...found.products.map((own) => own.delivered_cost)));
  const headings = ["Saving on the rule", "Promised", "Delivered", "Cost"];
  const rows = found.products.map((own) => ({
    cells: [
      own.product,
      change(own.against_rule?.saving),
      percent(own.promised_service),
      percent(own.delivered_service),
      money(own.delivered_cost),
    ],
  }));
  const columns = [words("Product"), ...headings.map(figures)];
  byId("played").replaceChildren(table("Backtest", columns, rows));
  byId("backtest-warnings").hidden = !found.warnings.length;
  byId("backtest-warnings").replaceChildren(...found.warnings.map((text) => make("li", {}, text)));
  byId("get-backtest").onclick = () => download(found.workbook);
}
