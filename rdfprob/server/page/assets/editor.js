// The query editor. Tab is left to the browser, so the focus is never trapped in it.

import { element, find } from "./dom.js";
import * as cm from "./third-party/codemirror.js";

class Message extends cm.WidgetType {
  constructor(text) {
    super();
    this.text = text;
  }

  toDOM() {
    return element("div", { className: "fault-message", ariaHidden: true }, this.text);
  }
}

const markFault = cm.StateEffect.define();
const fault = cm.StateField.define({
  create: () => cm.Decoration.none,
  update(marks, { effects, docChanged }) {
    const effect = effects.find((x) => x.is(markFault));
    return effect?.value ?? (docChanged ? cm.Decoration.none : marks);
  },
  provide: (field) => cm.EditorView.decorations.from(field),
});

// Left to itself, Chromium would write a style attribute here, which the page's policy forbids.
function typeOverSelection({ inputType, data }, view) {
  if (inputType !== "insertText" || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type" });
  return true;
}

export class Editor {
  #view;
  #completions = [];

  constructor(onChange) {
    // Mod-Enter runs the query, anywhere on the page.
    const keys = cm.defaultKeymap.filter(({ key }) => key !== "Mod-Enter");
    const extensions = [
      cm.EditorView.cspNonce.of(find("script[nonce]").nonce),
      cm.EditorView.contentAttributes.of({ "aria-label": "SPARQL query" }),
      cm.EditorView.lineWrapping,
      cm.EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
      cm.EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
      cm.StreamLanguage.define(cm.sparql),
      cm.syntaxHighlighting(cm.classHighlighter),
      cm.lineNumbers(),
      cm.highlightSpecialChars(),
      cm.history(),
      cm.indentOnInput(),
      cm.bracketMatching(),
      cm.closeBrackets(),
      cm.autocompletion({ override: [(context) => this.#complete(context)], icons: false }),
      cm.keymap.of([...cm.closeBracketsKeymap, ...keys, ...cm.historyKeymap]),
      fault,
    ];
    this.#view = new cm.EditorView({ parent: find("#editor"), extensions });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  set text(insert) {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
  }

  /** Each completion is `{label, detail}`. */
  offer(completions) {
    this.#completions = completions;
  }

  #complete(context) {
    // Unasked, it waits for a colon, so that Enter after a word still starts a new line.
    const word = context.matchBefore(context.explicit ? /[\w-]*:?\w*/ : /[\w-]+:\w*/);
    if (!word) return null;
    const options = this.#completions.filter(
      ({ label }) => label.startsWith(word.text) && label !== word.text,
    );
    return { from: word.from, options };
  }

  clearFault() {
    this.#view.dispatch({ effects: markFault.of(cm.Decoration.none) });
  }

  /** Both count from 1, and the column counts code points. */
  showFault(message, lineNumber, column = 1) {
    const { doc } = this.#view.state;
    const line = doc.line(Math.min(lineNumber, doc.lines));
    const anchor = line.from + [...line.text].slice(0, column - 1).join("").length;
    const word = doc.sliceString(anchor, line.to).match(/^\s*\S*/)[0];
    const widget = new Message(message);
    const marks = [
      cm.Decoration.line({ class: "fault-line" }).range(line.from),
      cm.Decoration.widget({ widget, block: true, side: 1 }).range(line.to),
    ];
    if (word) marks.push(cm.Decoration.mark({ class: "fault" }).range(anchor, anchor + word.length));
    const effects = markFault.of(cm.Decoration.set(marks, true));
    this.#view.dispatch({ effects, selection: { anchor }, scrollIntoView: true });
    this.#view.focus();
  }
}
