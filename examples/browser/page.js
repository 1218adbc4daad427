import { countLines, head, tail } from "@chunkwise/core";

const $ = (id) => document.getElementById(id);
const preview = { maxRecordBytes: 500, oversize: "truncate", invalid: "replace" };
let current;

$("cancel").onclick = () => current.abort();
$("file").onchange = () => {
  const [file] = $("file").files;
  if (file) show(file);
};

async function show(file) {
  current?.abort();
  const run = current = new AbortController();
  const { signal } = run;
  // Always `textContent`, so that nothing in a file or its name is taken for HTML.
  const write = (id, text) => {
    if (run === current) $(id).textContent = text;
  };
  write("name", `${file.name}: ${file.size.toLocaleString()} bytes`);
  write("status", "Reading…");
  for (const id of ["first", "last"]) write(id, "…");
  $("progress").value = 0;
  $("cancel").disabled = $("result").hidden = false;

  function onProgress({ bytesRead }) {
    // In coarse steps, since a repaint for every read slows the count.
    const share = Math.floor(500 * bytesRead / (file.size || 1)) / 500;
    if (run === current && share > $("progress").value) $("progress").value = share;
  }
  try {
    write("first", (await head(file, 10, { ...preview, signal })).join("\n"));
    write("last", (await tail(file, 10, { ...preview, signal })).join("\n"));
    write("status", "Counting lines…");
    const count = await countLines(file, { signal, onProgress });
    onProgress({ bytesRead: file.size || 1 });
    write("status", `${count.toLocaleString()} ${count === 1 ? "line" : "lines"}`);
  } catch (error) {
    write("status", signal.aborted ? "Cancelled" : error.message);
  }
  if (run === current) $("cancel").disabled = true;
}
