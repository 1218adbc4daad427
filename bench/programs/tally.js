// The work that every program does with its values: it counts them, and adds up their lengths.
import process from "node:process";

/** A program's arguments: which of its jobs to do, and on which file. */
export const [job, path] = process.argv.slice(2);

let count = 0;
let length = 0;

export function add(value) {
  count++;
  length += value.length;
}

/** For a row or a JSON object, two of its members count. */
export function addRecord({ id, status }) {
  count++;
  length += id.length + status.length;
}

export const total = () => `${count} ${length}`;

/** Adds the values of an emitter's `event`, until its `last` event. */
export function addEvents(emitter, event, last) {
  return new Promise((resolve, reject) =>
    emitter.on(event, add).on(last, resolve).on("error", reject)
  );
}
