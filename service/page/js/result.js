// The panel that shows an answer: its numbers at once, and its plots when they are drawn.

import { actions } from "./actions.js";
import { call, json, submit } from "./api.js";
import { button, failure, fill, h, textsIn } from "./dom.js";

const POLL_SECONDS = 0.7;

export class Result {
  element = h("section.card.result", { "aria-label": "Result" });
  #body = h("div.answer-body");
  #said = h("p.unseen", { role: "status" });
  #work = new AbortController();
  #images = [];
  /** The job that this panel started, while it is unfinished. */
  #job = null;

  /** `left` is aborted when the screen is given up. A job then goes on. */
  constructor(left, form = null) {
    this.form = form;
    this.home = location.hash;
    fill(this.element, this.#said, this.#body);
    left.addEventListener("abort", () => this.#work.abort());
    this.left = left;
  }

  /** Drops whatever is under way, since its inputs have changed. */
  #restart() {
    this.#work.abort();
    this.#work = new AbortController();
    if (this.#job) call(`calibrations/${this.#job}`, { method: "DELETE" }).catch(() => {});
    this.#job = null;
    if (location.hash !== this.home && this.element.isConnected) history.replaceState(null, "", this.home);
    this.form?.clearFaults();
    return this.#work.signal;
  }

  #put(...content) {
    for (const url of this.#images.splice(0)) URL.revokeObjectURL(url);
    this.element.removeAttribute("aria-busy");
    this.#body.inert = false;
    fill(this.#body, ...content);
  }

  /** Numbers that no longer match the inputs must not pass for current ones. */
  outdate() {
    this.#work.abort();
    this.element.setAttribute("aria-busy", "true");
    this.#body.inert = true;
  }

  /** Says that the answer on show is not that of the inputs. A running job is left alone. */
  mark(text) {
    if (this.#body.querySelector(".pilecal")) this.wait(text);
  }

  wait(text) {
    this.#restart();
    this.#put(h("p.waiting", {}, text));
  }

  fail(problem, retry) {
    const faults = problem.faults ?? [];
    const lines = this.form?.showFaults(faults) ?? faults.map(({ detail }) => detail);
    const again = problem.status !== 422 && retry && button("Try again", retry);
    this.#put(
      failure(
        problem.status === 422 ? "Something needs correcting." : "There is no answer.",
        lines.length ? lines : problem.message,
      ),
      again,
    );
  }

  /** `prepare` gives the calculation, its request, and any table and name. */
  async run(prepare) {
    this.outdate();
    const signal = this.#restart();
    if (!this.#body.querySelector(".pilecal"))
      this.#put(h("div.waiting", {}, "Calculating…", h("progress", { "aria-label": "Calculating" })));
    try {
      const submission = await prepare();
      signal.throwIfAborted();
      const response = await submit(submission, { view: "numbers", name: submission.name });
      const answer = await response.json();
      if (response.status === 202) return await this.#started(answer, signal);
      signal.throwIfAborted();
      // The canonical request holds the seed, so the plots and the report match these numbers.
      const same = submission.table ? submission : { ...submission, request: answer.inputs };
      this.#show(answer, actions(same, answer.inputs));
      await this.#draw(async () => (await submit(same, { view: "plots" }, signal)).json(), signal);
    } catch (problem) {
      if (!signal.aborted) this.fail(problem, () => this.run(prepare));
    }
  }

  async #started({ id }, signal) {
    if (signal.aborted) {
      if (!this.left.aborted) await call(`calibrations/${id}`, { method: "DELETE" });
      return;
    }
    this.#job = id;
    // So that a reload finds it.
    if (this.element.isConnected) history.replaceState(null, "", `#/calibrations/${id}`);
    await this.follow(id);
  }

  /** Shows a stored calibration, and its progress until it ends. */
  async follow(id) {
    const { signal } = this.#work;
    const read = (query) => json(`calibrations/${id}`, { query, signal });
    try {
      const record = await this.#ended(id, read);
      this.#job = null;
      if (record.status === "cancelled")
        return this.#put(h("p.waiting", { role: "status" }, "This job was cancelled."));
      if (record.status === "failed") return this.#put(failure("This job failed.", record.error.message));
      this.#show(
        record.result,
        actions({ calculation: record.calculation, name: record.name }, record.request, id),
      );
      await this.#draw(async () => (await read({ view: "plots" })).result, signal);
    } catch (problem) {
      if (!signal.aborted) this.fail(problem, () => this.follow(id));
    }
  }

  async #ended(id, read) {
    const bar = h("progress", { max: 1, value: 0, "aria-label": "The job's progress" });
    const text = h("span");
    const cancel = button("Cancel the job", () =>
      call(`calibrations/${id}/cancel`, { method: "POST" }).catch(() => {}),
    );
    const note = h("p.hint", {}, "It goes on if you leave this page. You will find it under Stored.");
    let record = await read({ view: "numbers" });
    if (!record.finished_at) this.#put(h("div.waiting", {}, text, bar, cancel, note));
    while (!record.finished_at) {
      bar.value = record.progress;
      text.textContent =
        record.status === "queued"
          ? "Waiting for a worker…"
          : `Working: ${Math.floor(100 * record.progress)}% done`;
      record = await read({ view: "numbers", wait: POLL_SECONDS });
    }
    return record;
  }

  #show(answer, buttons) {
    const view = h("div");
    view.innerHTML = answer.view.html; // the service has escaped every text in it
    this.#put(buttons, view);
    this.onshow?.(view);
    for (const text of textsIn(view, ".warnings li"))
      text.nodeValue = this.form?.inWords(text.nodeValue) ?? text.nodeValue;
    this.#said.textContent = view.querySelector(".conclusion").textContent;
  }

  async #draw(fetchAnswer, signal) {
    const place = this.#body.querySelector(".plots");
    if (!place) return;
    fill(place, h("p.hint", {}, "Drawing the plots…"));
    try {
      const { plots } = (await fetchAnswer()).view;
      signal.throwIfAborted();
      this.#images = plots.map(({ svg }) => URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })));
      fill(
        place,
        plots.map(({ title }, at) =>
          h("figure", {}, h("img", { src: this.#images[at], alt: `Plot: ${title}` })),
        ),
      );
    } catch (problem) {
      if (!signal.aborted) fill(place, h("p.error", {}, `The plots could not be drawn. ${problem.message}`));
    }
  }
}

/** Calls `update` shortly after any change to a form's fields, and at once on Enter. */
export function live(result, update, ...fields) {
  let timer;
  const oninput = (event) => {
    clearTimeout(timer);
    result.outdate();
    timer = setTimeout(update, event.target.matches("[type=text], textarea") ? 400 : 0);
  };
  const onsubmit = (event) => {
    event.preventDefault();
    clearTimeout(timer);
    update();
  };
  result.left.addEventListener("abort", () => clearTimeout(timer));
  return h("form.card", { oninput, onsubmit }, fields);
}

export const stillNeeded = (labels) => `Still needed: ${labels.join(", ")}.`;
