// The way through the page: choose a workbook, see what was read, plan, download.

import { showBacktest } from "./backtest.js";
import { byId, count, disclosure, figures, make, plain, table, words } from "./elements.js";
import { showPlan } from "./plan.js";
import { download, runJob, stopServer, unpacked } from "./server.js";

const GONE = "xl-nsd has stopped. Start the page again, and use the new address that it gives.";
const COUNTED = /^(Warnings|Check these)/; // Other tables may be cut short, or end in a total.

let book = null; // A copy, since the browser cannot read a file again once it has been saved anew.
let running = null;

function say(text) {
  byId("status").textContent = text;
}

function show(section, title) {
  byId(section).hidden = false;
  byId(title).focus({ preventScroll: true });
  byId(section).scrollIntoView({ block: section === "results" ? "start" : "nearest" });
}

/** Runs a job in place of any other. Gives its answer, or nothing if it failed or was cancelled. */
async function work(kind, options = {}, file = book) {
  running?.abort();
  const own = (running = new AbortController());
  const earlier = document.activeElement;
  const onProgress = ({ doing, share }) => {
    byId("doing").textContent = doing;
    if (share > 0) byId("progress").value = share;
    else byId("progress").removeAttribute("value");
  };
  say("");
  onProgress({ doing: "Reading", share: 0 });
  if (kind !== "sheet") byId("problems").hidden = true;
  byId("working").hidden = false;
  byId("cancel").focus();
  const answer = await runJob(kind, file, options, onProgress, own.signal).catch(() => ({
    failure: GONE,
  }));
  if (running !== own) return null;
  running = null;
  byId("working").hidden = true;
  earlier.focus({ preventScroll: true });
  if (own.signal.aborted) say("Cancelled.");
  else if (answer.problems) showProblems(answer.problems);
  else if (answer.failure) showFailure(answer);
  else return answer;
  return null;
}

function showTrouble(title, ...content) {
  byId("problems-title").textContent = title;
  byId("problems-body").replaceChildren(...content);
  show("problems", "problems-title");
}

function showProblems(problems) {
  const rows = problems.map((cells) => ({ cells }));
  showTrouble(
    `${count(problems.length, "problem")} to mend`,
    table("Problems", [words("Where"), words("What is wrong")], rows),
    make("p", {}, "Mend the workbook, save it, and drop it here again."),
  );
}

function showFailure({ failure, details }) {
  const more = details ? [disclosure("Details, for a report", false, make("pre", {}, details))] : [];
  showTrouble("That did not work", make("p", {}, failure), ...more);
}

function showRead({ summary, sections }) {
  const isFigure = (entry) => typeof entry === "number" || /^[\d.]+%$/.test(entry);
  byId("read-summary").textContent = summary;
  byId("read-sections").replaceChildren(
    ...sections.map(({ title, headings, rows, note }) => {
      const columns = headings.map((heading, at) =>
        at && rows.some((row) => isFigure(row[at])) ? figures(heading) : words(heading),
      );
      const shown = rows.map((row) => ({
        cells: row.map((entry) => (typeof entry === "string" ? entry : plain(entry))),
      }));
      return disclosure(
        COUNTED.test(title) ? `${title} (${plain(rows.length)})` : title,
        title === "Warnings",
        table(title, columns, shown),
        make("p", { className: "note" }, note),
      );
    }),
  );
  show("read", "read-title");
}

async function take(file) {
  running?.abort();
  for (const part of ["problems", "read", "backtest", "results", "add-sheet"]) {
    byId(part).hidden = true;
  }
  byId("file-name").textContent = file.name;
  byId("choose").classList.remove("main");
  const most = Number(byId("file").dataset.most);
  if (file.size > most) {
    const text = `The page takes up to ${most / 2 ** 20} MB. Plan this with the ribbon or the command.`;
    return showProblems([[file.name, text]]);
  }
  try {
    book = { name: file.name, bytes: await file.arrayBuffer() };
  } catch {
    return showProblems([[file.name, "This cannot be read. Give a workbook that has been saved."]]);
  }
  byId("add-sheet").hidden = false;
  const answer = await work("check");
  if (!answer) return;
  byId("try-on-actuals").hidden = !answer.actuals;
  showRead(answer.read);
}

async function plan(goal) {
  const answer = await work("plan", goal === undefined ? {} : { goal });
  if (!answer) return;
  byId("results").hidden = false; // Charts take their size from the page.
  showPlan(answer.plan, goal, plan);
  byId("accepted").hidden = true;
  byId("accept").onclick = () => accept(answer.plan.workbook);
  show("results", byId("this-week").hidden ? "plan-title" : "this-week-title");
}

/** From then on, the page works on the workbook that has the accepted plan. */
async function accept(planned) {
  const answer = await work("accept", {}, unpacked(planned));
  if (!answer) return;
  book = unpacked(answer.workbook);
  byId("file-name").textContent = book.name;
  const next = `Keep ${book.name}, and paste next week's figures into it.`;
  const said = [`${answer.headline} ${next}`, ...answer.warnings];
  byId("accepted").replaceChildren(...said.map((text) => make("p", {}, text)));
  byId("accepted").hidden = false;
  download(answer.workbook);
}

byId("choose").onclick = () => byId("file").click();
byId("file").onchange = async ({ target }) => {
  const [file] = target.files;
  target.value = ""; // The same file can then be chosen again.
  if (file) await take(file);
};
document.ondragover = (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
};
document.ondragleave = () => byId("drop").classList.remove("over");
document.ondrop = async (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  const [file] = event.dataTransfer.files;
  if (file) await take(file);
};
byId("plan").onclick = () => plan();
byId("try-on-actuals").onclick = async () => {
  const answer = await work("backtest");
  if (!answer) return;
  byId("backtest").hidden = false;
  showBacktest(answer.backtest);
  show("backtest", "backtest-title");
};
byId("cancel").onclick = () => running?.abort();
byId("own-goal").onsubmit = (event) => {
  event.preventDefault();
  plan(Number((byId("goal").valueAsNumber / 100).toFixed(8)));
};
byId("add-sheet").onsubmit = async (event) => {
  event.preventDefault();
  const answer = await work("sheet", { sheet: byId("sheet").value });
  if (answer) download(answer.file);
};
byId("stop").onclick = async () => {
  running?.abort();
  running = null;
  byId("working").hidden = true;
  await stopServer();
  say("xl-nsd has stopped. You can still download what was planned, and close this tab.");
};
