// The inputs of a form. Each has an `input` element, and can `read` and `write` its value.
// A blank one reads as undefined, and one that makes no sense throws.

import { fill, h, newId, select } from "../dom.js";
import { when } from "../words.js";
import {
  parseJson,
  parseNumber,
  parseNumberOrWord,
  parseNumbers,
  writeNumber,
  writeNumbers,
} from "./parsing.js";

/** A value that has not been edited is read back exactly, however it is shown. */
function typed(input, parse, show = writeNumber) {
  let written = {};
  return {
    input,
    read() {
      const text = input.value.trim();
      if (!text) return undefined;
      return text === written.text ? written.value : parse(text);
    },
    write(value) {
      input.value = value == null ? "" : show(value);
      written = typeof value === "string" ? {} : { text: input.value, value };
    },
  };
}

const line = (attributes) =>
  h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes });
const area = () => h("textarea", { rows: 3, spellcheck: "false" });

export const text = () => typed(line({ maxlength: 200 }), String);
export const number = (placeholder) => typed(line({ inputmode: "decimal", placeholder }), parseNumber);
export const numberOrWord = (placeholder) => typed(line({ placeholder }), parseNumberOrWord);
export function numbers() {
  const control = typed(line(), parseNumbers, writeNumbers);
  return { ...control, write: (value) => control.write(value == null ? value : [value].flat()) };
}
export const manyNumbers = () => typed(area(), parseNumbers, writeNumbers);
export const json = () => typed(area(), parseJson, JSON.stringify);

export function tick() {
  const input = h("input", { type: "checkbox" });
  return {
    input,
    read: () => input.checked || undefined,
    write(value) {
      input.checked = Boolean(value);
    },
  };
}

/** `choices` holds pairs of any value and its label. A value that is not among them is added. */
export function choice(choices, describe = String) {
  const input = select([]);
  let offered = [];
  const control = {
    input,
    read: () => offered[input.selectedIndex]?.[0],
    write(value) {
      if (value != null && !offered.some(([own]) => own === value))
        control.offer([...offered, [value, describe(value)]]);
      input.selectedIndex = Math.max(
        offered.findIndex(([own]) => own === value),
        0,
      );
    },
    /** Replaces the choices, and keeps the chosen one if it is still there. */
    offer(pairs) {
      const chosen = control.read();
      offered = pairs;
      fill(
        input,
        pairs.map(([value, label]) => h("option", { selected: value === chosen }, label)),
      );
    },
  };
  control.offer(choices);
  return control;
}

/** Radio buttons, or check boxes that read as a list. */
export function options(choices, { several = false } = {}) {
  const name = newId();
  const boxes = choices.map((_, at) =>
    h("input", { type: several ? "checkbox" : "radio", name, checked: !several && at === 0 }),
  );
  return {
    isGroup: true,
    input: h(
      "div.options",
      {},
      choices.map(([, label], at) => h("label", {}, boxes[at], label)),
    ),
    read() {
      const chosen = choices.filter((_, at) => boxes[at].checked).map(([value]) => value);
      return several && chosen.length ? chosen : chosen[0];
    },
    write(value) {
      const chosen = [value ?? (several ? [] : choices[0][0])].flat();
      for (const [at, box] of boxes.entries()) box.checked = chosen.includes(choices[at][0]);
    },
  };
}

/** A stored dataset or sounding by its id, or else the content that a request already holds. */
export function stored(entries, blank = "None") {
  const control = choice([], (content) => content.origin?.file ?? "The one in this request");
  control.list = (found) => {
    const chosen = control.read();
    control.offer([
      [undefined, blank],
      ...found.map(({ id, name, created_at: at }) => [id, `${name ?? "Unnamed"} (${when(at)})`]),
    ]);
    if (typeof chosen === "object") control.write(chosen);
  };
  control.list(entries);
  return control;
}
