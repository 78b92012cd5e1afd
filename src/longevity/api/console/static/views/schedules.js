import { get } from "../api.js";
import { element } from "../dom.js";
import { moment } from "../format.js";
import { code, facts, folded, heading, link, statusTag, syntheticTag, tag } from "../parts.js";
import { getPage, pagedTable } from "../table.js";

const OUTCOMES = { unchanged: "Nothing had changed", moved: "Moved the name", held: "Held for approval" };

const when = ({ cron, time_zone }) => [code(cron), element("span", { class: "aside" }, time_zone)];
const nextRun = ({ paused, next_run_at }) => (paused ? tag("Paused", "cancelled") : moment(next_run_at));
const source = ({ recalibration: { dataset, hmd } }) => dataset ?? `HMD, ${hmd.country}`;
const runStatus = (run) => (run.status ? statusTag(run.status) : "Job deleted");

function outcome({ result, error }) {
  if (!result) return error?.message;
  const text = OUTCOMES[result.outcome] ?? result.outcome;
  return [result.outcome === "held" ? tag(text, "warning") : text, " ", syntheticTag(result.provenance.synthetic)];
}

export async function schedules({ signal }) {
  const columns = {
    Name: (each) => link(`#/schedules/${each.id}`, each.recalibration.name),
    Data: source,
    When: when,
    "Next run": nextRun,
    "Last run": ({ last_run }) => (last_run ? [runStatus(last_run), " ", outcome(last_run)] : "None yet"),
  };
  const none = [
    "There is no schedule yet. Make one with ",
    code("POST /v1/schedules"),
    "; see the ",
    link("docs", "API reference"),
    ".",
  ];
  return [
    heading("Schedules", {
      lead: "Each keeps a named parameter set up to date with the newest data. Runs are shown in your own time zone.",
    }),
    pagedTable(await getPage("v1/schedules", signal), columns, none),
  ];
}

export async function schedule({ id, signal }) {
  const [shown, runs] = await Promise.all([
    get(`v1/schedules/${id}`, signal),
    getPage(`v1/schedules/${id}/runs`, signal),
  ]);
  const reasons = ({ result }) => result?.reasons.map(({ message }) => element("span", { class: "aside" }, message));
  const columns = {
    Due: (run) => moment(run.due_at),
    Status: runStatus,
    Outcome: (run) => [outcome(run), reasons(run)],
    Job: (run) => run.job && run.status && link(`#/jobs/${run.job}`, "Open"),
  };
  return [
    heading(shown.recalibration.name, {
      lead: "The schedule that keeps this name up to date. Runs are shown in your own time zone.",
    }),
    facts({ Data: source(shown), When: when(shown), "Next run": nextRun(shown), Id: code(shown.id) }),
    folded("Recalibration", shown.recalibration),
    element("h2", {}, "Runs"),
    pagedTable(runs, columns, "It has not run yet."),
  ];
}
