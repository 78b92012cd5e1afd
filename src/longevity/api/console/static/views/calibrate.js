import { get } from "../api.js";
import { nameOf, readCatalogue } from "../catalogue.js";
import { fill } from "../dom.js";
import { jsonField, offer, rangeField, selectField, textField, yearList } from "../fields.js";
import { FURTHER_OPTIONS } from "../form.js";
import { prose, range } from "../format.js";
import { jobForm, variantField } from "../job-form.js";
import { empty, heading, link, syntheticTag, warningsTag } from "../parts.js";
import { readSchema, requestFields } from "../schema.js";

export async function calibrate({ query, signal }) {
  const [datasets] = await Promise.all([readCatalogue("datasets", signal), readSchema()]);
  if (query.dataset && !datasets.has(query.dataset)) {
    datasets.set(query.dataset, await get(`v1/datasets/${encodeURIComponent(query.dataset)}`, signal));
  }
  const title = heading("Calibrate", {
    lead: "Fit a model and a process to a dataset. A blank field takes its default.",
  });
  if (!datasets.size) return [title, empty("There is no dataset yet. ", link("#/upload", "Add one"), " first.")];

  const schema = requestFields("/v1/calibrations");
  const data = [
    ...populationFields(datasets, query.dataset),
    rangeField("ages", "Ages", { hint: schema.ages.description }),
    rangeField("years", "Years", { hint: schema.years.description }),
    textField("exclude_years", "Years to leave out", {
      read: yearList,
      hint: prose(`${schema.exclude_years.description} Write \`exclude_years\` as \`1914-1918, 2020\`, or \`[]\`.`),
    }),
    selectField("shocks", "Shocks", schema.shocks.enum, {
      value: schema.shocks.default,
      hint: prose(schema.shocks.description),
    }),
  ];
  const method = [variantField("model", "Model", schema.model), variantField("process", "Process", schema.process)];
  const result = [textField("name", "Name", { hint: `Optional. ${schema.name.description}` })];
  const further = jsonField(FURTHER_OPTIONS, "Further options, as JSON", {
    placeholder: '{"model": {"likelihood": "binomial"}}',
    hint: ["Added to the request. The ", link("docs", "API reference"), " describes every option."],
  });
  const groups = [
    { title: "Data", fields: data },
    { title: "Method", fields: method },
    { title: "Parameter set", fields: result },
    { title: "Further options", fields: [further], folded: true },
  ];
  return [title, jobForm("v1/calibrations", groups, "Calibrate", signal)];
}

function populationFields(datasets, chosen) {
  const choices = [...datasets].map(([id, entry]) => [
    id,
    nameOf(entry) + (entry.synthetic ? " (synthetic data)" : ""),
  ]);
  const dataset = selectField("dataset", "Dataset", choices, { value: chosen, required: true });
  const sex = selectField("sex", "Sex", [], { required: true });
  dataset.watch((id) => {
    if (!datasets.has(id)) return fill(dataset.hint);
    const { ages, years, sexes, synthetic, warnings } = datasets.get(id);
    offer(sex, sexes.length > 1 ? [["", "Choose…"], ...sexes] : sexes);
    const doubts = warningsTag(warnings);
    const extent = `Ages ${range(ages)}, years ${range(years)}. `;
    return fill(dataset.hint, extent, syntheticTag(synthetic), doubts && link(`#/datasets/${id}`, doubts));
  });
  return [dataset, sex];
}
