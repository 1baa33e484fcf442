// Offers the graph's terms for the name that is being typed.

import { byId, element } from "./elements.js";
import { KEYWORDS, declaredPrefixes, isMeaningful, tokensOf } from "./lexer.js";
import { request } from "./server.js";
import { inQuery } from "./terms.js";

const PAUSE_MS = 120;
const MOST_OFFERED = 8;

export class Completion {
  #list = byId("completions");
  #editor;
  #prefixes;
  #lookup = new AbortController();
  #timer;
  #typed;
  #offers = [];
  #chosen = -1;

  constructor(editor, prefixes) {
    this.#editor = editor;
    this.#prefixes = prefixes;
    const { input } = editor;
    input.addEventListener("input", () => {
      this.close();
      this.#timer = setTimeout(() => this.#look({ asked: false }), PAUSE_MS);
    });
    input.addEventListener("keydown", (event) => this.#onKey(event));
    for (const name of ["blur", "pointerdown"]) input.addEventListener(name, () => this.close());
    // The editor would lose the focus, and so close the list, before the click arrives.
    this.#list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  close() {
    clearTimeout(this.#timer);
    this.#lookup.abort();
    this.#offers = [];
    this.#list.hidden = true;
    this.#list.replaceChildren();
    this.#choose(-1);
    byId("completion-count").textContent = "";
  }

  #onKey(event) {
    const count = this.#offers.length;
    const isPlain = count > 0 && !(event.ctrlKey || event.metaKey || event.altKey || event.shiftKey);
    if (event.isComposing) return;
    if (event.ctrlKey && event.code === "Space") {
      this.close();
      this.#look({ asked: true });
    } else if (isPlain && event.key === "ArrowDown") {
      this.#choose((this.#chosen + 1) % count);
    } else if (isPlain && event.key === "ArrowUp") {
      this.#choose((Math.max(this.#chosen, 0) + count - 1) % count);
    } else if (isPlain && (event.key === "Tab" || (event.key === "Enter" && this.#chosen >= 0))) {
      // Enter stays a line break until an offer is chosen, because a user's own word is a valid term too.
      this.#take(this.#offers[Math.max(this.#chosen, 0)]);
    } else {
      if (/^(Escape|Arrow|Home|End|Page)/.test(event.key)) this.close();
      return;
    }
    event.preventDefault();
  }

  async #look({ asked }) {
    const tokens = tokensOf(this.#editor.text);
    const typed = typedAt(tokens, this.#editor.input.selectionStart, asked);
    if (!typed) return;
    const { signal } = (this.#lookup = new AbortController());
    const parameters = new URLSearchParams({ text: typed.word, limit: MOST_OFFERED });
    let matches;
    try {
      ({ matches } = await (await request(`find?${parameters}`, { signal, quiet: true })).json());
    } catch {
      // Typing must go on undisturbed. Running the query will report what is wrong.
      return;
    }
    if (signal.aborted) return;
    const prefixes = { ...this.#prefixes, ...declaredPrefixes(tokens) };
    const fit = (offer) => 2 * (offer.kind === typed.expected) + offer.text.startsWith(typed.prefix) + offer.score;
    this.#typed = typed;
    this.#offers = matches
      .map((match) => ({ ...match, text: inQuery(match.iri, prefixes) }))
      .sort((one, other) => fit(other) - fit(one))
      .slice(0, MOST_OFFERED);
    if (this.#offers.length) this.#show();
  }

  #show() {
    const items = this.#offers.map((offer, at) => {
      const item = element(
        "li",
        { id: `completion-${at}`, role: "option", title: offer.iri },
        element("code", {}, offer.text),
        element("span", {}, offer.label),
        element("small", {}, offer.kind),
      );
      item.addEventListener("click", () => this.#take(offer));
      return item;
    });
    this.#list.replaceChildren(...items);
    this.#list.hidden = false;
    const frame = this.#list.offsetParent.getBoundingClientRect();
    const word = this.#editor.boxAt(this.#typed.start);
    this.#list.style.top = `${word.bottom - frame.top}px`;
    this.#list.style.left = `${Math.max(0, Math.min(word.left - frame.left, frame.width - this.#list.offsetWidth))}px`;
    byId("completion-count").textContent = `Terms found: ${items.length}. Choose with the arrow keys.`;
  }

  #choose(chosen) {
    this.#chosen = chosen;
    [...this.#list.children].forEach((item, at) => item.setAttribute("aria-selected", at === chosen));
    if (chosen < 0) this.#editor.input.removeAttribute("aria-activedescendant");
    else this.#editor.input.setAttribute("aria-activedescendant", `completion-${chosen}`);
  }

  #take(offer) {
    this.#editor.replace(this.#typed.start, this.#typed.end, offer.text);
    this.close();
  }
}

/** The name at the caret. Unless `asked`, what may yet become a keyword is left alone. */
function typedAt(tokens, caret, asked) {
  const meaningful = tokens.filter(isMeaningful);
  const at = meaningful.findIndex(({ start, end }) => start < caret && caret <= end);
  const token = meaningful[at];
  if (!["name", "word", "keyword"].includes(token?.kind)) return null;
  const before = meaningful.slice(0, at);
  const prefix = token.text.slice(0, token.text.indexOf(":") + 1);
  const word = token.text.slice(prefix.length, caret - token.start);
  const mayBeKeyword = token.kind !== "name" && KEYWORDS.some((keyword) => keyword.startsWith(word.toUpperCase()));
  const isInPattern = before.some(({ text }) => text === "{" || text.toUpperCase() === "DESCRIBE");
  if (!word || (!asked && (word.length < 2 || mayBeKeyword || !isInPattern))) return null;
  const expected = expectedKind(before.at(-2)?.text, before.at(-1)?.text);
  return { start: token.start, end: token.end, prefix, word, expected };
}

function expectedKind(lastButOne, last) {
  if (last === "a" || last === "rdf:type") return "class";
  const followsSubject = ["{", "}", ".", ")"].includes(lastButOne) && !["{", "."].includes(last);
  return followsSubject || [";", "[", "/", "|", "^"].includes(last) ? "predicate" : "node";
}
