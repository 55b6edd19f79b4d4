// A request as fields. Each field has the dotted path of its value, such as loads.dead_to_live.

import { Problem } from "../api.js";
import { fill, h, newId } from "../dom.js";

export const part = (title, ...fields) => h("fieldset.part", {}, h("legend", {}, title), fields);
export const pair = (...fields) => h("div.pair", {}, fields);
export const folded = (title, ...fields) => h("details", {}, h("summary", {}, title), fields);

export const valueAt = (object, path) => path.split(".").reduce((inner, key) => inner?.[key], object);

/** An object that is left with nothing in it goes too. */
function put(object, [key, ...rest], value) {
  if (rest.length) {
    object[key] ??= {};
    put(object[key], rest, value);
    if (Object.keys(object[key]).length === 0) delete object[key];
  } else if (value === undefined) delete object[key];
  else object[key] = value;
}

function reveal(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details"))
    fold.open = true;
}

export class Form {
  #fields = [];
  #unshown = {};

  /** Makes a field, and gives its element. One with no path only steers the form. */
  add(path, label, control, { unit, hint, required } = {}) {
    const id = newId();
    const error = h("p.error", { id: `${id}-error` });
    const notes = [hint && h("p.hint", { id: `${id}-hint` }, hint), error].filter(Boolean);
    const title = [label, unit && h("span.unit", {}, ` (${unit})`)];
    const described = notes.map((note) => note.id).join(" ");
    let element;
    if (control.isGroup) {
      element = h(
        "fieldset.field",
        { "aria-describedby": described },
        h("legend", {}, title),
        control.input,
        notes,
      );
    } else {
      control.input.id = id;
      control.input.setAttribute("aria-describedby", described);
      if (required) control.input.setAttribute("aria-required", "true");
      const isTick = control.input.type === "checkbox";
      const labelled = isTick
        ? h("label.tick", {}, control.input, title)
        : [h("label", { for: id }, title), control.input];
      element = h("div.field", {}, labelled, notes);
    }
    if (path) this.#fields.push({ path, label, control, element, error, required });
    return element;
  }

  get #shown() {
    return this.#fields.filter(({ element }) => !element.closest("[hidden]"));
  }

  has(path) {
    return this.#fields.some((field) => field.path === path);
  }

  /** The labels of the required fields that are still blank. */
  missing() {
    const isBlank = ({ control }) => {
      try {
        return control.read() === undefined;
      } catch {
        return false;
      }
    };
    return this.#shown.filter((field) => field.required && isBlank(field)).map(({ label }) => label);
  }

  /** The request, without hidden fields. Throws a Problem for what cannot be read. */
  read() {
    const request = structuredClone(this.#unshown);
    const faults = [];
    for (const { path, control } of this.#shown) {
      try {
        put(request, path.split("."), control.read());
      } catch (error) {
        faults.push({ pointer: `/${path.replaceAll(".", "/")}`, detail: error.message });
      }
    }
    if (faults.length) throw new Problem(faults[0].detail, 422, faults);
    return request;
  }

  /** As `read`, but empty while something cannot be read. */
  readable() {
    try {
      return this.read();
    } catch {
      return {};
    }
  }

  /** What has no field of its own is kept, and `read` gives it back. */
  write(request) {
    this.clearFaults();
    this.#unshown = structuredClone(request);
    for (const { path, control } of this.#fields) {
      control.write(valueAt(request, path));
      put(this.#unshown, path.split("."), undefined);
    }
  }

  clearFaults() {
    for (const { element, error } of this.#fields) {
      fill(error);
      for (const input of element.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
    }
  }

  /** A message of the service, with each field called as it is here. */
  inWords(message) {
    const labelFor = (name) => this.#shown.find(({ path }) => path.split(".").at(-1) === name)?.label;
    return message
      .replace(/\b[a-z]+(_[a-z0-9]+)+\b/g, (name) => (labelFor(name) ? `“${labelFor(name)}”` : name))
      .replace("Input should be less than or equal to", "This can be at most")
      .replace("Input should be greater than or equal to", "This must be at least");
  }

  /** Drops what has no field of its own. */
  forget() {
    this.#unshown = {};
  }

  /** Puts each fault beside its field, and gives a line for each. */
  showFaults(faults) {
    return faults.map(({ pointer, detail: asSent }) => {
      const detail = this.inWords(asSent);
      const path = `${pointer
        .slice(1)
        .replaceAll("/", ".")
        .replace(/^sweep\./, "")}.`;
      const field = this.#shown.find((own) => path.startsWith(`${own.path}.`));
      if (!field) return detail;
      const { input = field.control.input, place = "" } =
        field.control.locate?.(path.slice(field.path.length + 1).split(".")) ?? {};
      if (input.matches("input, select, textarea")) input.setAttribute("aria-invalid", "true");
      field.error.append(`${place}${detail} `);
      reveal(field.element);
      return `${field.label}: ${place}${detail}`;
    });
  }
}
