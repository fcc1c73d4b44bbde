// The server's N-Triples, as rows of terms in the shape of SPARQL's JSON results.

const TOKEN = /<<\(|<[^>]*>|_:\S+|"((?:[^"\\]+|\\.)*)"(?:@([\w-]+)|\^\^<([^>]*)>)?/g;
const ESCAPES = { t: "\t", b: "\b", n: "\n", r: "\r", f: "\f" };

export function parseTriples(text) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => triple(line.matchAll(TOKEN)));
}

function triple(tokens) {
  return { subject: term(tokens), predicate: term(tokens), object: term(tokens) };
}

function term(tokens) {
  const [token, quoted, tag, datatype] = tokens.next().value;
  if (token === "<<(") return { type: "triple", value: triple(tokens) };
  if (token[0] === "<") return { type: "uri", value: unescaped(token.slice(1, -1)) };
  if (token[0] === "_") return { type: "bnode", value: token.slice(2) };
  const [language, direction] = tag?.split("--") ?? [];
  const value = unescaped(quoted);
  return { type: "literal", value, datatype, "xml:lang": language, "its:dir": direction };
}

function unescaped(text) {
  return text.replace(/\\(u.{4}|U.{8}|.)/g, (_, code) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}
