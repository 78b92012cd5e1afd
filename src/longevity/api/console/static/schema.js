// What the service offers, read from its OpenAPI document: the console keeps no list of its own.

import { get } from "./api.js";

let openapi = null;

export async function readSchema() {
  openapi ??= await get("openapi.json");
}

function resolved(schema) {
  if (schema.$ref) return openapi.components.schemas[schema.$ref.split("/").pop()];
  return schema.anyOf ? { ...resolved(schema.anyOf[0]), ...schema } : schema;
}

function propertiesOf(schema) {
  return Object.fromEntries(Object.entries(resolved(schema).properties).map(([name, each]) => [name, resolved(each)]));
}

export function requestFields(path, mediaType = "application/json") {
  return propertiesOf(openapi.paths[path].post.requestBody.content[mediaType].schema);
}

export function queryParameter(path, name) {
  return resolved(openapi.paths[path].get.parameters.find((each) => each.name === name).schema);
}

/** The members of a union, such as the models, as a map from each `type` to its description and options. */
export function variants(union) {
  return new Map(
    union.oneOf.map((member) => {
      const { type, ...options } = propertiesOf(member);
      return [type.const, { description: resolved(member).description?.split("\n\n")[0] ?? "", options }];
    }),
  );
}
