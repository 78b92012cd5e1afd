// Values as words.

import { element } from "./dom.js";

const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const range = ([first, last]) => `${first}–${last}`;
export const shortId = (id) => id.replace(/^([a-z]+_[0-9a-f]{8})[0-9a-f]{24}$/, "$1");
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const momentText = (iso) => MOMENT.format(new Date(iso));
export const moment = (iso) => iso && element("time", { datetime: iso, title: iso }, momentText(iso));

export function words(identifier) {
  const spaced = identifier.replaceAll("_", " ").replace(/^hmd\b/, "HMD");
  return spaced[0].toUpperCase() + spaced.slice(1);
}

export function duration(seconds) {
  if (seconds === null) return null;
  return seconds < 120 ? `${seconds.toFixed(seconds < 1 ? 2 : 1)} s` : `${Math.round(seconds / 60)} min`;
}

/** The service's own descriptions mark code with backticks. */
export function prose(text = "") {
  return text.split("`").map((part, index) => (index % 2 ? element("code", {}, part) : part));
}
