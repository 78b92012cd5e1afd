// What the forms that start a job have in common.

import { jobPoster } from "./api.js";
import { fill } from "./dom.js";
import { selectField } from "./fields.js";
import { form } from "./form.js";
import { prose } from "./format.js";
import { go } from "./place.js";
import { variants } from "./schema.js";

export function jobForm(path, groups, buttonText, signal) {
  const post = jobPoster(path);
  return form(groups, buttonText, async (request) => {
    const job = await post(request);
    if (!signal.aborted) go(`#/jobs/${job.id}`);
  });
}

/** Chooses the `type` in a union, such as the model, and describes the choice. */
export function variantField(name, label, union, optionsOnForm = []) {
  const members = variants(union);
  const field = selectField(`${name}.type`, label, members.keys(), { value: union.default?.type, required: true });
  field.watch((type) => {
    const { description, options = {} } = members.get(type) ?? {};
    const further = Object.keys(options).filter((option) => !optionsOnForm.includes(option));
    const listed = further.map((option) => `\`${option}\``).join(", ");
    fill(field.hint, prose(description), listed && prose(` Further options: ${listed}.`));
  });
  return field;
}
