// Requests to the server. Each address is relative to the page.

import { parseTriples } from "./ntriples.js";

const RESULTS = "application/sparql-results+json";
const ACCEPT = `${RESULTS}, application/n-triples;q=0.9, application/json;q=0.1`;

/** `line` and `column` are set if the fault has a place in the query. */
export class Failure extends Error {
  constructor({ error, message, line, column }) {
    super(message);
    Object.assign(this, { kind: error, line, column });
  }
}

async function send(path, { accept = "application/json", body, signal } = {}) {
  try {
    const method = body === undefined ? "GET" : "POST";
    const response = await fetch(path, { method, body, signal, headers: { Accept: accept } });
    const text = await response.text();
    if (!response.ok) throw new Failure(describeFailure(response, text));
    const warnings = JSON.parse(response.headers.get("Rdfprob-Warnings") ?? "[]");
    return { text, warnings, type: response.headers.get("Content-Type") };
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new Failure({ message: "the server cannot be reached, or its answer broke off" });
  }
}

function describeFailure(response, text) {
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const body = isJson ? JSON.parse(text) : {};
  return { message: `status ${response.status}: ${text.slice(0, 500)}`, ...body };
}

async function sendForJson(path, options) {
  const { text, warnings } = await send(path, options);
  return { ...JSON.parse(text), warnings };
}

export const describe = () => sendForJson("page.json");

export const explain = (question, signal) =>
  sendForJson("page/explain", { body: JSON.stringify(question), signal });

/**
 * Gives `{form, variables, rows, boolean, traces, prefixes, warnings}`. A row maps variables to
 * terms, and also has the variables of the traces.
 */
export async function run(request, signal) {
  const plan = await sendForJson("page/plan", { body: request.query, signal });
  return { ...(await follow(plan, request, signal)), prefixes: plan.prefixes };
}

async function follow(plan, { query, bounds, given }, signal) {
  if (bounds) return ask({ query, bounds, ...(given && { given }) }, [], signal);
  if (plan.traces.length) {
    try {
      return await ask({ query: plan.query }, plan.traces, signal);
    } catch (error) {
      // The place of a syntax error must be one in the user's own text.
      if (!error.line) throw error;
    }
  }
  return ask({ query }, [], signal);
}

async function ask(parameters, traces, signal) {
  const body = new URLSearchParams(parameters);
  const { text, type, warnings } = await send("sparql", { accept: ACCEPT, body, signal });
  if (!type.startsWith(RESULTS)) {
    const variables = ["subject", "predicate", "object"];
    return { form: "graph", variables, rows: parseTriples(text), traces, warnings };
  }
  const { head, results, boolean } = JSON.parse(text);
  if (!results) return { form: "boolean", boolean, variables: [], rows: [], traces, warnings };
  const added = traces.flatMap((x) => Object.values(x.parts).filter((v) => !x.columns.includes(v)));
  const variables = head.vars.filter((name) => !added.includes(name));
  // A variable may be called ?constructor.
  const rows = results.bindings.map((row) => Object.setPrototypeOf(row, null));
  return { form: "table", variables, rows, traces, warnings };
}
