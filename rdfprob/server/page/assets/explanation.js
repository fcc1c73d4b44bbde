// The panel that explains a row.

import { explain } from "./client.js";
import { element, find, notice, warningNotices } from "./dom.js";

const NO_QUESTION =
  "A row is explained if it has bounds added, or a column that is just a call of prob:lower or " +
  "prob:upper, or, in a query without such calls, plain triple patterns in GRAPH prob:possible. " +
  "DISTINCT and GROUP BY can merge the rows of different events.";

export class Explanation {
  #panel = find("#explanation");
  #picture = find("#picture");
  #request = new AbortController();

  constructor(onClose) {
    const close = () => {
      this.hide();
      onClose();
    };
    find("#close").addEventListener("click", close);
    this.#panel.addEventListener("keydown", ({ key }) => key === "Escape" && close());
    find("#zoom").addEventListener("click", ({ target }) => {
      target.ariaPressed = this.#picture.classList.toggle("full-size");
    });
  }

  hide() {
    this.#request.abort();
    this.#panel.hidden = true;
  }

  /** Each choice is `{title, columns, question}`. `chosen` is one of them, or undefined. */
  show(choices, chosen) {
    const buttons = choices.map((choice) => {
      const button = element("button", { ariaPressed: choice === chosen }, choice.title);
      button.addEventListener("click", () => {
        for (const other of buttons) other.ariaPressed = other === button;
        this.#load(choice);
      });
      return button;
    });
    const offersMore = choices.some((choice) => choice !== chosen);
    find("#questions").replaceChildren(...(offersMore ? buttons : []));
    this.#panel.hidden = false;
    this.#load(chosen);
    this.#panel.focus();
  }

  async #load({ columns, question } = {}) {
    this.#request.abort();
    find("#subject").textContent = question ? subject(question, columns) : "";
    if (!question) return this.#fill([notice("note", "This cannot be explained.", NO_QUESTION)]);
    const { signal } = (this.#request = new AbortController());
    this.#fill([element("p", { className: "busy" }, "Explaining…")]);
    try {
      const { svg, text, warnings } = await explain(question, signal);
      this.#fill(warningNotices(warnings), svg, text);
    } catch (error) {
      if (!signal.aborted) this.#fill([notice("note", "This cannot be explained:", error.message)]);
    }
  }

  #fill(notes, svg, text = "") {
    find("#explanation-notes").replaceChildren(...notes);
    this.#picture.replaceChildren(...(svg ? [image(svg, text)] : []));
    // Below the table, the panel has just grown out of sight.
    this.#picture.firstChild?.addEventListener("load", () => {
      if (this.#panel.matches(":focus-within")) this.#panel.scrollIntoView({ block: "nearest" });
    });
    find("#as-text pre").textContent = text;
    for (const part of [this.#picture, find("#as-text"), find("#zoom")]) part.hidden = !svg;
  }
}

// A row may hold other numbers too, so the panel names the columns that it is about.
function subject({ kind }, columns) {
  if (kind === "match") return "of the triples that the row matched";
  const names = new Intl.ListFormat("en-GB").format(columns.map((name) => `?${name}`));
  return kind === "default" ? `of ${names}: see “By default”` : `of ${names}`;
}

// As an image, an SVG runs no script and loads nothing. A data: address has no origin either.
function image(svg, text) {
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  return element("img", { src, alt: `${text.split("\n")[0]}. The whole text follows.` });
}
