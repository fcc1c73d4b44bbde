// All that the page shows goes through here, as text nodes. Nothing is ever parsed as HTML.

export const find = (selector) => document.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** `kind` is "error", "warning" or "note". */
export function notice(kind, title, message) {
  const heading = element("strong", {}, `${title} `);
  return element("p", { className: `notice ${kind}` }, heading, message);
}

export const warningNotices = (messages) => messages.map((x) => notice("warning", "Warning:", x));
