// The intervals of a result: which columns make one, its bar, and the question behind it.

import { element } from "./dom.js";
import { numberOf } from "./terms.js";

const PARTS = ["lower", "upper", "status"];
const TITLES = { plain: "bounds", default: "default bounds", strict: "strict bounds" };

/**
 * Each interval has a `title`, the user's `columns` that belong to it, and `read(row)`. That gives
 * null, or `{lower, upper, status, question}`, where the question is for the server to explain.
 */
export function intervalsOf(result, request) {
  const traced = result.traces.filter((trace) => trace.kind !== "match");
  if (traced.length) return fromTraces(traced);
  const columns = PARTS.filter((name) => result.variables.includes(name));
  if (!columns.includes("lower") || !columns.includes("upper")) return [];
  return [{ title: "bounds", columns, read: fromNames(result, request) }];
}

/** The questions of a row that shows no numbers: the triples that it matched. */
export function matchesOf(result, row) {
  return result.traces
    .filter(({ kind, parts }) => kind === "match" && row[parts.question])
    .map(({ kind, parts }) => ({ kind, event: row[parts.question].value }));
}

// The branches of a UNION fill the same columns, so their traces share an interval.
function fromTraces(traces) {
  const key = (trace) => [...trace.columns].sort().join();
  const groups = [...new Set(traces.map(key))].map((x) => traces.filter((y) => key(y) === x));
  return groups.map((group) => {
    const [{ kind, columns }] = group;
    const isOnlyOne = groups.filter(([other]) => other.kind === kind).length === 1;
    const read = (row) => {
      const trace = group.find(({ parts }) => row[parts.question]);
      return trace ? fromTrace(trace, row) : null;
    };
    return { title: isOnlyOne ? TITLES[kind] : `bounds of ?${columns[0]}`, columns, read };
  });
}

function fromTrace({ kind, parts }, row) {
  // Bounds from conditionals have no status: they are tight or undefined.
  const status = parts.status ? row[parts.status]?.value : row[parts.lower] ? "exact" : "undefined";
  const shown = bounds(row[parts.lower], row[parts.upper], status);
  return shown && { ...shown, question: { kind, event: row[parts.question].value, shown } };
}

// The server adds these columns to an ordinary query. Elsewhere their names are all that is known.
function fromNames(result, { query, bounds: hasBounds, given }) {
  const unknown = result.warnings.some((x) => x.includes("outer")) ? "may be outer" : "exact";
  const answer = result.variables.filter((name) => !PARTS.includes(name));
  return (row) => {
    const stated = ["exact", "outer", "undefined"].includes(row.status?.value);
    const shown = bounds(row.lower, row.upper, stated ? row.status.value : unknown);
    if (!shown || !hasBounds) return shown;
    const terms = Object.fromEntries(answer.map((name) => [name, row[name]]));
    return { ...shown, question: { kind: "answer", query, given, row: terms, shown } };
  };
}

function bounds(lowerTerm, upperTerm, status) {
  // Another part of the query may have filled a column that an undefined call left empty.
  if (status === "undefined") {
    return lowerTerm || upperTerm ? null : { lower: null, upper: null, status };
  }
  const [lower, upper] = [lowerTerm, upperTerm].map(numberOf);
  return 0 <= lower && lower <= upper && upper <= 1 ? { lower, upper, status } : null;
}

/** The bar is solid up to the lower bound, and lighter from there to the upper one. */
export function barCell(interval) {
  const cell = element("td", { className: "interval" });
  if (!interval) return cell;
  const { lower, upper, status } = interval;
  const content = cell.appendChild(element("div"));
  if (lower !== null) {
    const label = lower === upper ? `${lower}` : `${lower} to ${upper}`;
    const className = status === "exact" ? "track" : "track outer";
    const track = element("span", { className, role: "img", ariaLabel: label, title: label });
    track.style.setProperty("--lower", lower);
    track.style.setProperty("--upper", upper);
    content.append(track);
  }
  if (status !== "exact") content.append(element("span", { className: "badge" }, status));
  return cell;
}
