// Connects the controls, and takes a file through its stages: first text, all text, line numbers.
import { fromUrl, LineIndex } from "@chunkwise/core";
import { $, progressIn } from "./elements.js";
import { openWhole, readSample, recogniseEncoding } from "./open.js";
import { showProblem } from "./problems.js";
import { closeSearch, search } from "./search.js";
import { TextFile } from "./text_file.js";
import { reveal, updateView, view } from "./view.js";

const ENCODINGS = {
  "utf-8": "Unicode (UTF-8)",
  "utf-16le": "Unicode (UTF-16LE)",
  "utf-16be": "Unicode (UTF-16BE)",
  "windows-1252": "Western European",
  "windows-1250": "Central European",
  "windows-1251": "Cyrillic",
  "gb18030": "Chinese, simplified",
  "big5": "Chinese, traditional",
  "shift_jis": "Japanese",
  "euc-kr": "Korean",
};
$("encoding").append(...Object.entries(ENCODINGS).map(([value, name]) => new Option(name, value)));

const show = (changes) => updateView({ file: new TextFile({ ...view.file, ...changes }) });
let task;

/** Stops the background task, and runs another one. */
async function runTask(work) {
  task?.abort();
  const { signal } = task = new AbortController();
  closeSearch();
  const status = await work(signal).catch((error) => signal.aborted || showProblem(error));
  if (signal.aborted) return;
  $("status").textContent = status ?? "";
  $("progress").hidden = true;
}

/** Names the stage that a task has reached, unless it was stopped. Gives the options for its reader. */
function beginStage(name, signal) {
  signal.throwIfAborted();
  $("status").textContent = name;
  return { signal, onProgress: progressIn($("progress")) };
}

async function open(name, input, signal) {
  $("name").textContent = document.title = name;
  $("problem").textContent = $("hint").textContent = "";
  $("tools").disabled = $("encoding").disabled = $("encodings").hidden = true;
  updateView({ file: undefined, top: 0, current: -1 });
  beginStage("Opening…", signal);
  const sample = await readSample(input, signal);
  const encoding = await recogniseEncoding(sample.bytes);
  const options = beginStage(sample.isPacked ? "Unpacking…" : "Opening…", signal);
  $("encoding").value = encoding;
  $("encodings").hidden = encoding === "utf-8";
  if (sample.bytes.length === 0) $("hint").textContent = "This file is empty.";
  show({ source: sample.bytes, size: sample.bytes.length, encoding, signal });
  $("rows").focus();
  // If the rest cannot be read, the sample stays in view.
  const whole = !sample.isWhole && await openWhole(input, sample, options).catch(showProblem);
  signal.throwIfAborted();
  $("tools").disabled = $("encoding").disabled = false;
  return countLines({ ...whole, isPartial: !sample.isWhole && !whole }, signal);
}

async function countLines(changes, signal) {
  show({ ...changes, index: undefined, signal });
  const { source, size, encoding, isPartial } = view.file;
  const bytes = `${isPartial ? "Only the start: " : ""}${size.toLocaleString()} bytes`;
  $("line").disabled = true;
  const options = beginStage(`${bytes} · Counting lines…`, signal);
  const index = await LineIndex.build(source, { ...options, encoding });
  signal.throwIfAborted();
  const count = index.count.toLocaleString();
  document.body.style.setProperty("--digits", `${count.length}ch`);
  Object.assign($("line"), { disabled: index.count === 0, max: index.count });
  await show({ index });
  return `${bytes} · ${count} ${index.count === 1 ? "line" : "lines"}`;
}

function openFile(file) {
  if (file) runTask((signal) => open(file.name, file, signal));
  // Otherwise choosing the same file again would be no change.
  $("file").value = "";
}

$("choose").onclick = () => $("file").click();
$("file").onchange = () => openFile($("file").files[0]);
document.onsubmit = document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  openFile(event.dataTransfer.files[0]);
};
$("open-url").onsubmit = () => {
  const url = $("url").value;
  runTask(async (signal) => await open(url, fromUrl(url, { retries: 1 }), signal));
};
$("encoding").onchange = () =>
  runTask((signal) => countLines({ encoding: $("encoding").value }, signal));
$("search").onsubmit = () => void search($("term").value);
$("end").onclick = () => updateView({ top: Infinity });
$("jump").onsubmit = () => {
  const { index, source, signal } = view.file;
  index?.offsetOf(source, $("line").valueAsNumber, { signal }).then(reveal, showProblem);
};
