import { post } from "../api.js";
import { element } from "../dom.js";
import { filesField, selectField, textField } from "../fields.js";
import { form } from "../form.js";
import { actionButton, heading } from "../parts.js";
import { go } from "../place.js";
import { readSchema, requestFields } from "../schema.js";

// The answer goes along, because its warnings are about these very files.
const showStored = (entry, signal) => signal.aborted || go(`#/datasets/${entry.id}`, { entry });

export function demoButton(outlet, signal) {
  return actionButton("Use synthetic data", outlet, async () => showStored(await post("v1/demo-datasets", {}), signal));
}

export async function upload({ signal }) {
  await readSchema();
  const schema = requestFields("/v1/datasets", "multipart/form-data");
  const choice = (name, label) =>
    selectField(name, label, [["", "As the files say"], ...schema[name].enum], { hint: schema[name].description });
  const role = (name, label, what) => textField(name, label, { hint: `The file, sheet or column that holds ${what}.` });
  const essentials = [
    filesField("files", "Files", {
      required: true,
      hint: "Deaths and exposures by single age and year, in one file or several: HMD text, CSV, Excel, JSON or zip.",
    }),
    textField("name", "Name", { required: true, hint: "If the name is in use, this becomes its newest version." }),
  ];
  const clarifications = [
    choice("sex", "Sex"),
    choice("decimal", "Decimal mark"),
    role("deaths", "Deaths", "the deaths"),
    role("exposures", "Exposures", "the exposures"),
    role("rates", "Rates", "central death rates, in place of deaths"),
  ];
  const groups = [
    { title: "Data", fields: essentials },
    {
      title: "If the files do not say: sex, decimal mark, and which table is which",
      fields: clarifications,
      folded: true,
    },
  ];
  const submit = async (request) => {
    const body = new FormData();
    for (const [name, values] of Object.entries(request)) {
      for (const value of [values].flat()) body.append(name, value);
    }
    showStored(await post("v1/datasets", body), signal);
  };
  const outlet = element("div");
  const lead = "Store deaths and exposures as a dataset. With no files at hand, try the synthetic population.";
  return [heading("Upload", { lead, buttons: demoButton(outlet, signal) }), outlet, form(groups, "Upload", submit)];
}
