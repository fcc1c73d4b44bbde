// RDF terms, as SPARQL's JSON results give them: how they read, and how they sort.

import { element } from "./dom.js";

const XSD = "http://www.w3.org/2001/XMLSchema#";
const NUMERIC = /^(decimal|double|float|.*[iI]nteger|(unsigned)?(long|int|short|byte))$/i;
const collator = new Intl.Collator(undefined, { numeric: true });

const xsdName = (term) => (term.datatype?.startsWith(XSD) ? term.datatype.slice(XSD.length) : "");

/** The value of a numeric literal, and otherwise NaN. */
export function numberOf(term) {
  if (!term || !NUMERIC.test(xsdName(term)) || !term.value.trim()) return NaN;
  return Number(term.value.replace("INF", "Infinity"));
}

export class Printer {
  #prefixes;

  constructor(prefixes) {
    this.#prefixes = Object.entries(prefixes).sort((a, b) => b[1].length - a[1].length);
  }

  iri(iri) {
    const [label, namespace] = this.#prefixes.find(([, x]) => iri.startsWith(x)) ?? [];
    const local = namespace && iri.slice(namespace.length);
    return namespace && !/[/#?]/.test(local) ? `${label}:${local}` : `<${iri}>`;
  }

  /** Strings keep their quotes, so that none can pass for a name or a number. */
  text(term) {
    if (term.type === "uri") return this.iri(term.value);
    if (term.type === "bnode") return `_:${term.value}`;
    if (term.type === "triple") {
      const { subject, predicate, object } = term.value;
      return `<<( ${[subject, predicate, object].map((x) => this.text(x)).join(" ")} )>>`;
    }
    const isBare = !Number.isNaN(numberOf(term)) || xsdName(term) === "boolean";
    return isBare ? term.value : `"${term.value}"${this.#suffix(term)}`;
  }

  #suffix(term) {
    const language = [term["xml:lang"], term["its:dir"]].filter(Boolean).join("--");
    if (language) return `@${language}`;
    return term.datatype && xsdName(term) !== "string" ? `^^${this.iri(term.datatype)}` : "";
  }

  cell(term) {
    if (!term) return element("td");
    const className = Number.isNaN(numberOf(term)) ? term.type : "number";
    const title = term.type === "uri" ? term.value : (term.datatype ?? "");
    return element("td", { className, title }, this.text(term));
  }

  /** Numbers come before other terms. An unbound variable has no key. */
  sortKey(term) {
    if (!term) return null;
    const number = numberOf(term);
    return Number.isNaN(number) ? [1, this.text(term)] : [0, number];
  }
}

/** Keys are lists, with numbers or strings at the same places. */
export function compareKeys(first, second) {
  for (const [place, a] of first.entries()) {
    const b = second[place];
    if (a !== b) return typeof a === "string" ? collator.compare(a, b) : a - b;
  }
  return 0;
}
