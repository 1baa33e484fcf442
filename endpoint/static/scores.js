// How a score is shown.

import { element } from "./elements.js";

export const standingOf = (score) => (score === 1 ? "exact" : "inferred");

/** Only an exact match reads 1.000. */
export const scoreText = (score) => (score === 1 ? score : Math.min(score, 0.999)).toFixed(3);

export function scoreBar(score) {
  const fill = element("span");
  // The content security policy allows this, and no style attribute.
  fill.style.width = `${100 * score}%`;
  return element(
    "div",
    { class: standingOf(score) },
    element("span", { class: "bar", "aria-hidden": "true" }, fill),
    scoreText(score),
    element("span", { class: "badge" }, standingOf(score)),
  );
}
