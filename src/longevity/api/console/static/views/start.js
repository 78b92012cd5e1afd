import { get } from "../api.js";
import { readNames } from "../catalogue.js";
import { element } from "../dom.js";
import { actions, heading, link, linkButton } from "../parts.js";
import { table } from "../table.js";
import { liveJobColumns } from "./jobs.js";
import { demoButton } from "./upload.js";

export async function start({ signal }) {
  const [recent, names] = await Promise.all([get("v1/jobs?limit=5", signal), readNames(signal)]);
  const outlet = element("div");
  const step = (title, text, ...buttons) =>
    element("li", { class: "card" }, element("h2", {}, title), element("p", {}, text), actions(buttons));
  const steps = [
    step(
      "Add data",
      "Deaths and exposures by age and year: your own, or a synthetic population to try things on.",
      linkButton("#/upload", "Upload files", "primary"),
      demoButton(outlet, signal),
    ),
    step(
      "Calibrate",
      "Fit a mortality model, and a process that projects it. The result is a parameter set.",
      linkButton("#/calibrate", "Calibrate"),
    ),
    step(
      "Simulate",
      "Project life expectancy or death probabilities from a parameter set, with their uncertainty.",
      linkButton("#/simulate", "Simulate"),
    ),
  ];
  return [
    heading("Forecast mortality", { lead: "From deaths and exposures to a printable report, in three steps." }),
    element("ol", { class: "steps" }, steps),
    outlet,
    recent.items.length > 0 && [
      element("header", {}, element("h2", {}, "Recent jobs"), link("#/jobs", "All jobs")),
      table(recent.items, liveJobColumns(recent.items, names, outlet, signal)),
    ],
  ];
}
