import { fs, process } from "./node.ts";

let taken = false;

/** A path for the file that standard input is redirected from, if none of it has been read yet. */
function redirectedFile(): string | undefined {
  try {
    if (!fs.fstatSync(0).isFile()) return undefined;
    // No runtime tells the position of a descriptor, but Linux does.
    if (!/^pos:\s*0$/m.test(fs.readFileSync("/proc/self/fdinfo/0", "latin1"))) return undefined;
    fs.closeSync(fs.openSync("/proc/self/fd/0", "r"));
    return "/proc/self/fd/0";
  } catch {
    return undefined;
  }
}

/** Standard input, as a path where that can be had. Only the first call gets any of it. */
export function takeStandardInput(): string | AsyncIterable<Uint8Array> | Uint8Array[] {
  if (taken) return [];
  taken = true;
  // Node would read it as empty.
  if (fs.fstatSync(0).isDirectory()) throw new Error("Is a directory.");
  return redirectedFile() ?? process.stdin;
}
