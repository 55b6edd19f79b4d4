// A preview's open questions, each with buttons that answer it.

import { button, h } from "./dom.js";

const ANSWERS = {
  decimal: { point: "A decimal point: 1.5", comma: "A decimal comma: 1,5" },
  ton: { metric: "Metric (1,000 kgf)", short: "Short (2,000 lbf)", long: "Long (2,240 lbf)" },
  footnotes: { stopped: "It marks a test stopped before failure", ignore: "Ignore the mark" },
  missing: { none: "It is a real value" },
  censored: { none: "No test was stopped" },
};

/** A parameter's value in words. */
export function answerText(parameter, value, columns) {
  const known = ANSWERS[parameter]?.[value];
  if (known) return known;
  if (parameter === "missing") return `“${value}” means no value`;
  const [, letter, rest] = value.match(/^\$([A-Z]+)(?::(.*))?$/) ?? [];
  if (!letter) return value;
  const heading = columns.find((column) => column.letter === letter)?.heading;
  if (rest === undefined) return heading ? `${letter}: ${heading}` : `Column ${letter}`;
  if (parameter === "censored") return `“${rest}” marks a stopped test`;
  return parameter === "unit" ? `${letter} is in ${rest}` : `Only ${rest}`;
}

/** The buttons take the place of the sentence on which parameter to set. */
const withoutCure = (message) => message.replace(/(?:[.:] |, (?:or|and) )[Ss]et [a-z_]+(?:=| to ).*$/, ".");

export function question({ parameter, message, choices }, columns, answer) {
  const buttons = choices.map((value) =>
    button(answerText(parameter, value, columns), () => answer(parameter, value)),
  );
  if (buttons.length === 0 && parameter !== "file") {
    const input = h("input", { type: "text", "aria-label": "Your answer" });
    buttons.push(
      input,
      button("Answer", () => input.value.trim() && answer(parameter, input.value.trim())),
    );
  }
  return h(
    "div.question",
    {},
    h("p", {}, choices.length ? withoutCure(message) : message),
    h("div.row", {}, buttons),
  );
}
