// Words errors for a person who does not program.
import { $ } from "./elements.js";

const DAMAGED = "This compressed file is damaged or incomplete. Try to get a new copy.";
const CHANGED = "The file has changed or moved since it was opened. Open it again.";
const LOCKED = "The website does not let you read this file. Download it, and open your copy.";

/** By HTTP status, by the library's code, or by the name of the browser's own error. */
const EXPLANATIONS = {
  401: LOCKED,
  403: LOCKED,
  404: "There is no file at this address. Check it for typing mistakes.",
  http: "The website cannot be reached, or does not share its files with other pages. " +
    "Check the address, or download the file and open your copy.",
  not_seekable: "Only the start of this file can be shown and searched. " +
    "To see all of it, save it on your computer, unpack it if it is compressed, and open that copy.",
  unsupported: "This is not a text file that the viewer can read. If it is an archive, unpack it.",
  corrupt_gzip: DAMAGED,
  corrupt_zstd: DAMAGED,
  source_changed: CHANGED,
  NotReadableError: CHANGED,
};

export function showProblem(error) {
  if (error.name === "AbortError") return;
  console.error(error);
  $("problem").textContent = EXPLANATIONS[error.status] ?? EXPLANATIONS[error.code] ??
    EXPLANATIONS[error.name] ?? "This could not be read. Check that it is a file, and try again.";
}
