import { download, get, post } from "../api.js";
import { linkTo, readNames } from "../catalogue.js";
import { element, fill } from "../dom.js";
import { duration, moment, words } from "../format.js";
import {
  actionButton,
  code,
  facts,
  folded,
  heading,
  linkButton,
  statusTag,
  syntheticTag,
  warningsBox,
} from "../parts.js";
import { address, showAgain } from "../place.js";
import { isOpen, poll } from "../polling.js";
import { fileStem, reportSection } from "../report.js";
import { isSynthetic } from "./jobs.js";

export async function job({ id, signal }) {
  const shown = await get(`v1/jobs/${id}`, signal);
  const names = await readNames(signal); // after the job, to know what it has stored
  const { request, result, status, timings } = shown;
  const outlet = element("div");
  const state = element("span", { role: "status" }, statusTag(status));
  const tags = [state, syntheticTag(isSynthetic(shown, names))];
  return [
    heading(words(shown.kind), { tags, buttons: buttons(shown, outlet) }),
    outlet,
    isOpen(shown) && progress(shown, state, signal),
    status === "failed" && failure(shown.error),
    warningsBox(shown.warnings),
    facts({
      Dataset: linkTo("datasets", result?.dataset ?? request.dataset, names),
      "Parameter set": linkTo("parameter-sets", result?.parameter_set ?? request.parameter_set, names),
      Submitted: moment(shown.created_at),
      Took: duration(timings.compute_seconds),
      Id: code(shown.id),
    }),
    folded("Request, with its defaults filled in", request),
    (status === "succeeded" || status === "failed") && reportSection(shown, signal),
  ];
}

function buttons(shown, outlet) {
  const { id, result } = shown;
  if (isOpen(shown)) return actionButton("Cancel job", outlet, () => post(`v1/jobs/${id}/cancel`));
  if (!result) return null;
  const { parameter_set, dataset } = result;
  return [
    actionButton("Download JSON", outlet, () => download(`v1/jobs/${id}`, `${fileStem(shown)}.json`)),
    parameter_set
      ? linkButton(address("#/simulate", { parameter_set }), "Simulate", "primary")
      : dataset && linkButton(address("#/calibrate", { dataset }), "Calibrate", "primary"),
  ];
}

function failure({ message, field, code: errorCode }) {
  const text = element("p", {}, field && [code(field), ": "], message, " ", code(errorCode));
  return element("section", { class: "notice error" }, element("h2", {}, "The job failed"), text);
}

function progress(first, state, signal) {
  const bar = element("progress", { max: 1, "aria-label": "Progress" });
  const text = element("p");
  const outlet = element("div");
  const update = (now) => {
    if (state.textContent !== words(now.status)) fill(state, statusTag(now.status));
    bar.value = now.progress;
    const done = now.status === "queued" ? "Waiting for a free worker." : `${Math.floor(100 * now.progress)}% done.`;
    fill(text, done, " The job carries on if you leave this page.");
  };
  const step = async () => {
    const now = await get(`v1/jobs/${first.id}?wait=1`, signal);
    if (isOpen(now)) update(now);
    else showAgain();
    return isOpen(now);
  };
  update(first);
  poll(step, outlet, signal);
  return element("section", { class: "card progress" }, bar, text, outlet);
}
