// Calls to the service. Every address is relative, so the page also works under a proxy's prefix.

import { ask, h } from "./dom.js";

const KEY = "pilecal-key";

/** A refusal. Each of its faults has the `pointer` of a field and a `detail`. */
export class Problem extends Error {
  constructor(message, status = 0, faults = []) {
    super(message);
    this.status = status;
    this.faults = faults;
  }
}

export const hasKey = () => sessionStorage.getItem(KEY) !== null;
export const address = (path) => new URL(`v1/${path}`, document.baseURI);

let asking = null;

function askForKey() {
  const input = h("input", { type: "password", id: "key", autocomplete: "off", required: true });
  const hint = "Whoever runs this service has it. It is kept in this tab only.";
  const content = h("div.field", {}, h("label", { for: "key" }, "API key"), input, h("p.hint", {}, hint));
  asking ??= ask("This service needs a key", content, "Continue", async () => {
    const key = input.value.trim();
    const isKnown = /^[ -~]+$/.test(key) && (await send("catalogue/loads", {}, key)).status !== 401;
    if (!isKnown) throw new Problem("The service does not know this key.");
    sessionStorage.setItem(KEY, key);
  }).finally(() => {
    asking = null;
  });
  return asking;
}

async function send(path, { method, json, body, query = {}, signal }, key) {
  const url = address(path);
  for (const [name, value] of Object.entries(query)) {
    if (value != null && value !== "") url.searchParams.set(name, value);
  }
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  if (json) headers["Content-Type"] = "application/json";
  const content = json ? JSON.stringify(json) : body;
  try {
    return await fetch(url, { method: method ?? (content ? "POST" : "GET"), headers, body: content, signal });
  } catch (error) {
    if (signal?.aborted) throw error;
    throw new Problem("The service does not answer. Check that it is running, and try again.");
  }
}

export async function call(path, options = {}) {
  const response = await send(path, options, sessionStorage.getItem(KEY));
  if (response.ok) return response;
  if (response.status === 401) {
    if (await askForKey()) return call(path, options);
    throw new Problem("This service needs a key.", 401);
  }
  const problem = await response.json().catch(() => ({}));
  throw new Problem(
    problem.detail ?? `The service answered ${response.status}.`,
    response.status,
    problem.errors,
  );
}

export const json = async (path, options) => (await call(path, options)).json();
export const items = async (path, query) => (await json(path, { query })).items;

/** A file with its parameters. A list stands for a repeated one. */
export function upload(file, parameters = {}) {
  const form = new FormData();
  form.append("file", file);
  for (const [name, values] of Object.entries(parameters)) {
    for (const value of [values].flat()) form.append(name, value);
  }
  return form;
}

/** Posts a calculation's request, beside its `table` if it has one. */
export function submit({ calculation, request, table }, query, signal) {
  if (!table) return call(calculation, { json: request, query, signal });
  const fields = Object.entries(request).map(([name, value]) => [
    name,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  const body = upload(table.file, { ...table.options, ...Object.fromEntries(fields) });
  return call(calculation, { body, query, signal });
}

export async function exampleFile(name) {
  const response = await fetch(`page/examples/${name}`);
  return new File([await response.blob()], name);
}

let schema = null;

/** The service's OpenAPI document. */
export async function openapi() {
  schema ??= await (await fetch("openapi.json")).json();
  return schema;
}

/** By name, each calculation's title, schema and example. */
export async function calculations() {
  const found = {};
  for (const [path, { post }] of Object.entries((await openapi()).paths)) {
    if (post?.tags?.includes("Calculations")) {
      const body = post.requestBody.content["application/json"];
      found[path.slice("/v1/".length)] = { title: post.summary, ...body };
    }
  }
  return found;
}
