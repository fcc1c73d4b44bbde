// The query form: the editor, the examples, the prefixes and the switch for bounds.

import { element, find } from "./dom.js";
import { Editor } from "./editor.js";
import { Printer } from "./terms.js";

export class Form {
  editor = new Editor(() => (find("#examples").value = ""));
  #bounds = find("#bounds");
  #given = find("#given");

  constructor() {
    this.#bounds.addEventListener("change", () => this.#showEvidence());
    find("#show-prefixes").addEventListener("click", ({ target }) => {
      target.ariaExpanded = !find("#prefixes").toggleAttribute("hidden");
    });
    // The address keeps the latest query, for a reload or a colleague. It is never run unasked.
    const kept = new URLSearchParams(location.hash.slice(1));
    if (kept.has("query")) this.#fill(Object.fromEntries(kept));
  }

  /** Gives `{query, bounds, given}`, and keeps it in the address. */
  submit() {
    const bounds = this.#bounds.checked;
    const request = { query: this.editor.text, bounds, given: bounds ? this.#given.value.trim() : "" };
    const kept = new URLSearchParams(Object.entries(request).filter(([, value]) => value));
    history.replaceState(null, "", `#${kept}`);
    return request;
  }

  describe({ prefixes, functions, examples }) {
    const entries = Object.entries(prefixes).sort();
    const printer = new Printer(prefixes);
    this.editor.offer([
      ...entries.map(([label, detail]) => ({ label: `${label}:`, detail })),
      ...functions.map((iri) => ({ label: printer.iri(iri) })),
      { label: "prob:possible", detail: "the graph of derived triples" },
    ]);
    for (const [label, iri] of entries) {
      find("#prefixes dl").append(element("dt", {}, `${label}:`), element("dd", {}, iri));
    }
    const menu = find("#examples");
    menu.append(...examples.map(({ title }, value) => element("option", { value }, title)));
    const choose = (place) => {
      this.#fill(examples[place]);
      menu.value = place;
    };
    menu.addEventListener("change", () => menu.value && choose(menu.value));
    if (!this.editor.text) choose(0);
  }

  #fill({ query, bounds, given = "" }) {
    this.editor.text = query;
    this.#bounds.checked = Boolean(bounds);
    this.#given.value = given;
    this.#showEvidence();
  }

  #showEvidence() {
    find("#evidence").hidden = !this.#bounds.checked;
  }
}
