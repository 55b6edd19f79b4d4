// A preview's open questions, each with buttons that answer it.

import { button, h } from "./dom.js";
import { options } from "./forms/controls.js";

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

/** On the page, buttons and the grid take the place of the sentence on which parameter to set. */
export const withoutCure = (message) =>
  message.replace(/(?:[.:] (?:If [^.,]{1,30}, )?|, (?:or|and) )[Ss]et [a-z_]+(?:=| to | if |\.).*$/, ".");

function several(choices, columns, answer) {
  const boxes = options(
    choices.map((value) => [value, answerText("", value, columns)]),
    { several: true },
  );
  return [boxes.input, button("Use these", () => boxes.read() && answer(boxes.read()), ".primary")];
}

function typedAnswer(answer) {
  const input = h("input", { type: "text", "aria-label": "Your answer" });
  return [input, button("Answer", () => input.value.trim() && answer(input.value.trim()))];
}

export function question({ parameter, message, choices }, columns, roles, settle) {
  const answer = (value) => settle(parameter, value);
  const isOfColumns = choices.length > 0 && choices.every((value) => /^\$[A-Z]+$/.test(value));
  const role = isOfColumns && Object.values(roles).find((own) => own.parameter === parameter);
  let inputs = choices.map((value) => button(answerText(parameter, value, columns), () => answer(value)));
  if (role?.several) inputs = several(choices, columns, answer);
  if (choices.length === 0 && parameter !== "file") inputs = typedAnswer(answer);

  const reason = choices.length ? withoutCure(message) : message;
  if (!role) return h("div.question", {}, h("p", {}, reason), h("div.row", {}, inputs));
  const prompt = role.several
    ? `Tick each column that holds: ${role.label}.`
    : `Which column holds: ${role.label}?`;
  const isNews = !/^(The headings are|Set |No column is)/.test(message);
  const hint = isNews
    ? reason
    : "If none does, add it to the file, or correct the sheet or the row of headings below.";
  return h("div.question", {}, h("p", {}, h("b", {}, prompt), " ", hint), h("div.row", {}, inputs));
}
