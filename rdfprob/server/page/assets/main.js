// Wires the form, the table and the explanation together.

import * as client from "./client.js";
import { find, notice, warningNotices } from "./dom.js";
import { Explanation } from "./explanation.js";
import { Form } from "./form.js";
import { intervalsOf, matchesOf } from "./intervals.js";
import { Table } from "./table.js";
import { Printer } from "./terms.js";

const form = new Form();
const table = new Table(open);
const explanation = new Explanation(() => table.deselect());

let running = null;
let shown = null;

async function run() {
  running?.abort();
  const { signal } = (running = new AbortController());
  const request = form.submit();
  const started = performance.now();
  clear();
  setProgress("Running…", true);
  try {
    show(await client.run(request, signal), request, performance.now() - started);
  } catch (error) {
    if (signal.aborted) return;
    setProgress("The query failed.");
    showError(error);
    if (error.line && form.editor.text === request.query) {
      const cause = error.message.replace(/^the query, line \d+, column \d+: /, "");
      form.editor.showFault(cause, error.line, error.column);
    }
  }
}

function cancel() {
  running.abort();
  setProgress("Cancelled.");
}

function clear() {
  explanation.hide();
  table.clear();
  form.editor.clearFault();
  find("#error").replaceChildren();
  find("#warnings").replaceChildren();
  find("#row-hint").hidden = true;
}

function setProgress(text, isBusy = false) {
  const button = find("#cancel");
  // Neither a hidden button nor a row that is gone can hold the focus.
  const losesFocus = [document.body, !isBusy && button].includes(document.activeElement);
  if (losesFocus) find("#run").focus({ preventScroll: true });
  button.hidden = !isBusy;
  Object.assign(find("#progress"), { textContent: text, className: isBusy ? "busy" : "" });
}

function showError({ message }) {
  find("#error").replaceChildren(notice("error", "Error:", message));
}

function show(result, request, milliseconds) {
  shown = { result, intervals: intervalsOf(result, request) };
  table.show(result, shown.intervals, new Printer(result.prefixes));
  find("#warnings").replaceChildren(...warningNotices(result.warnings));
  find("#row-hint").hidden = !(result.rows.length && (request.bounds || result.traces.length));
  setProgress(`${summary(result)} in ${(milliseconds / 1000).toFixed(2)} s`);
}

function summary({ form, boolean, rows }) {
  if (form === "boolean") return `The answer is ${boolean}, found`;
  const noun = form === "graph" ? "triple" : "row";
  return rows.length === 1 ? `1 ${noun}` : `${rows.length.toLocaleString("en")} ${noun}s`;
}

function open(row, clicked) {
  const { result, intervals } = shown;
  const choices = [
    ...intervals.map((interval) => ({
      interval,
      title: interval.title,
      columns: interval.columns,
      question: interval.read(row)?.question,
    })),
    ...(intervals.length ? [] : matchesOf(result, row)).map((question, place) => ({
      title: `match ${place + 1}`,
      question,
    })),
  ].filter(({ question }) => question);
  const chosen = clicked.length ? choices.find((x) => clicked.includes(x.interval)) : choices[0];
  explanation.show(choices, chosen);
}

find("#query").addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
find("#cancel").addEventListener("click", cancel);
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  } else if (event.key === "Escape" && !event.defaultPrevented && !find("#cancel").hidden) {
    cancel();
  }
});

client.describe().then((description) => form.describe(description), showError);
