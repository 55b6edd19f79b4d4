// Building elements. Text always goes in as text, never as markup.

export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value === true) element.setAttribute(key, "");
    else if (value !== false && value != null) element.setAttribute(key, value);
  }
  fill(element, ...children);
  return element;
}

/** Replaces an element's children. Those that are false or null are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(3).filter((child) => child || child === 0));
}

let lastId = 0;
export const newId = () => `id${++lastId}`;

export const button = (text, onclick, kind = "") => h(`button${kind}`, { type: "button", onclick }, text);

/** `choices` holds pairs of a value and its label. */
export function select(choices, chosen, attributes = {}) {
  const options = choices.map(([value, label]) => h("option", { value, selected: value === chosen }, label));
  return h("select", attributes, options);
}

export const heading = (title, lead, ...buttons) =>
  h(
    "div.heading",
    {},
    h("div", {}, h("h1", { tabindex: -1 }, title), lead && h("p.lead", {}, lead)),
    h("div.row", {}, buttons),
  );

export const card = (title, ...children) => h("section.card", {}, title && h("h2", {}, title), children);

export const scroller = (label, content, kind = "") =>
  h(`div.scroll${kind}`, { tabindex: 0, role: "group", "aria-label": label }, content);

export function table(label, headings, rows) {
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      headings.map((text) => h("th", { scope: "col" }, text)),
    ),
  );
  const body = h(
    "tbody",
    {},
    rows.map((cells) =>
      h(
        "tr",
        {},
        cells.map((cell) => h("td", {}, cell)),
      ),
    ),
  );
  return scroller(label, h("table.list", {}, head, body));
}

export const failure = (title, ...lines) =>
  h(
    "div.failure",
    { role: "alert" },
    h("b", {}, title),
    lines.flat().map((line) => h("p", {}, line)),
  );

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Shows a dialog, and resolves to whether it was confirmed.
 * It stays open while `confirm` works, and if that throws or returns false.
 */
export function ask(title, content, verb, confirm = () => {}) {
  const error = h("p.error", { role: "alert" });
  const submit = h("button.primary", {}, verb);
  const titleId = newId();
  const onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    error.textContent = "";
    try {
      if ((await confirm()) !== false) dialog.close("confirmed");
    } catch (problem) {
      error.textContent = problem.faults?.[0]?.detail ?? problem.message;
    }
    submit.disabled = false;
  };
  const buttons = h(
    "div.row.last",
    {},
    button("Close", () => dialog.close()),
    submit,
  );
  const form = h("form", { onsubmit }, h("h2", { id: titleId }, title), content, error, buttons);
  const dialog = h("dialog", { "aria-labelledby": titleId }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "confirmed");
    });
  });
}

/** The text nodes directly within the elements that a selector finds. */
export const textsIn = (root, selector) =>
  [...root.querySelectorAll(selector)]
    .flatMap((element) => [...element.childNodes])
    .filter((node) => node.nodeType === Node.TEXT_NODE);
