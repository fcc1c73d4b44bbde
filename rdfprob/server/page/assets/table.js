// The result table. It holds all rows, and draws one page of them.

import { element, find } from "./dom.js";
import { barCell } from "./intervals.js";
import { compareKeys } from "./terms.js";

const PAGE_SIZE = 100;

export class Table {
  #table = find("#results table");
  #body = this.#table.tBodies[0];
  #pager = find("#pager");
  #columns = [];
  #unsorted = [];
  #rows = [];
  #page = 0;
  #selected = null;
  #onOpen;

  /** `onOpen(row, intervals)` gets those intervals to which the clicked cell belongs. */
  constructor(onOpen) {
    this.#onOpen = onOpen;
    this.#body.addEventListener("click", (event) => this.#click(event));
    this.#body.addEventListener("keydown", (event) => this.#key(event));
    for (const button of this.#pager.querySelectorAll("button")) {
      button.addEventListener("click", () => this.#turn(this.#page + Number(button.dataset.step)));
    }
  }

  clear() {
    this.show({ variables: [], rows: [] }, [], null);
  }

  show({ variables, rows }, intervals, printer) {
    this.#columns = columnsOf(variables, intervals, printer);
    this.#rows = this.#unsorted = rows;
    this.#selected = null;
    const headers = this.#columns.map((column) => this.#header(column));
    this.#table.tHead.replaceChildren(element("tr", {}, ...headers));
    this.#table.hidden = !headers.length;
    find("#legend").hidden = !(intervals.length && rows.length);
    this.#turn(0);
  }

  /** Gives the focus back to the row that was opened. */
  deselect() {
    const line = this.#body.querySelector("[aria-current]") ?? this.#body.rows[0];
    line?.removeAttribute("aria-current");
    this.#selected = null;
    this.#focus(line);
  }

  #header(column) {
    const button = element("button", {}, column.title);
    const header = element("th", { scope: "col", className: column.className }, button);
    button.addEventListener("click", () => this.#sort(column, header));
    return header;
  }

  // Ascending, descending, and then the server's order again. Empty cells always come last.
  #sort(column, header) {
    const order = { null: "ascending", ascending: "descending" }[header.ariaSort] ?? null;
    for (const other of header.parentNode.cells) other.ariaSort = other === header ? order : null;
    this.#rows = this.#unsorted;
    if (order) {
      const sign = order === "ascending" ? 1 : -1;
      this.#rows = this.#unsorted
        .map((row) => [column.key(row), row])
        .sort(([a], [b]) => (a && b ? sign * compareKeys(a, b) : !a - !b))
        .map(([, row]) => row);
    }
    this.#turn(0);
  }

  #turn(page) {
    const total = this.#rows.length;
    const last = Math.max(0, Math.ceil(total / PAGE_SIZE) - 1);
    this.#page = Math.min(Math.max(page, 0), last);
    const start = this.#page * PAGE_SIZE;
    const rows = this.#rows.slice(start, start + PAGE_SIZE);
    this.#body.replaceChildren(...rows.map((row, place) => this.#line(row, place === 0)));
    this.#table.parentNode.scrollTop = 0;
    this.#pager.hidden = last === 0;
    const ends = [start + 1, start + rows.length].map((x) => x.toLocaleString("en"));
    this.#pager.querySelector("span").textContent = ends.join("–");
    for (const button of this.#pager.querySelectorAll("button")) {
      // A button that is really disabled would drop the focus.
      button.ariaDisabled = this.#page === (button.dataset.step < 0 ? 0 : last);
    }
  }

  // One row is a stop for the Tab key, and the arrow keys reach the others.
  #line(row, isFirst) {
    const cells = this.#columns.map((column) => column.cell(row));
    const ariaCurrent = row === this.#selected ? "true" : null;
    return element("tr", { tabIndex: isFirst ? 0 : -1, ariaCurrent }, ...cells);
  }

  #focus(line) {
    if (!line) return;
    for (const other of this.#body.rows) other.tabIndex = other === line ? 0 : -1;
    line.focus();
  }

  #open(line, intervals = []) {
    this.#focus(line);
    for (const other of this.#body.rows) other.ariaCurrent = other === line ? "true" : null;
    this.#selected = this.#rows[this.#page * PAGE_SIZE + line.sectionRowIndex];
    this.#onOpen(this.#selected, intervals);
  }

  #click({ target }) {
    const cell = target.closest("td");
    const isCopying = !getSelection().isCollapsed && cell?.contains(getSelection().focusNode);
    if (cell && !isCopying) this.#open(cell.parentNode, this.#columns[cell.cellIndex].intervals);
  }

  #key(event) {
    const line = event.target;
    const lines = this.#body.rows;
    const turn = (step) => {
      this.#turn(this.#page + step);
      this.#focus(lines[0]);
    };
    const action = {
      Enter: () => this.#open(line),
      " ": () => this.#open(line),
      ArrowDown: () => this.#focus(line.nextSibling),
      ArrowUp: () => this.#focus(line.previousSibling),
      Home: () => this.#focus(lines[0]),
      End: () => this.#focus(lines[lines.length - 1]),
      PageDown: () => turn(1),
      PageUp: () => turn(-1),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }
}

/** A column for each variable, and a bar after the last variable of each interval. */
function columnsOf(variables, intervals, printer) {
  const lastOf = ({ columns }) => variables.findLast((name) => columns.includes(name));
  return variables.flatMap((name) => [
    {
      title: name,
      className: "variable",
      intervals: intervals.filter(({ columns }) => columns.includes(name)),
      cell: (row) => printer.cell(row[name]),
      key: (row) => printer.sortKey(row[name]),
    },
    ...intervals.filter((interval) => lastOf(interval) === name).map(barColumn),
  ]);
}

function barColumn(interval) {
  const key = (row) => {
    const { lower = null, upper } = interval.read(row) ?? {};
    return lower === null ? null : [lower, upper];
  };
  const cell = (row) => barCell(interval.read(row));
  return { title: interval.title, className: "interval", intervals: [interval], cell, key };
}
