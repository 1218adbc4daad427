// The `node:` modules of the command. A static import of one would break type checks for some who
// run it by URL.
const host = globalThis as unknown as { process: typeof import("node:process") };

export const { process } = host;
if (typeof process?.getBuiltinModule !== "function") {
  throw new Error("chunkwise needs Deno 2.1, Bun 1.2 or Node 20.16, or a later one.");
}

export const isDeno = process.versions.deno !== undefined;
export const { Buffer, isUtf8 } = process.getBuiltinModule("node:buffer");
export const fs = process.getBuiltinModule("node:fs");
export const os = process.getBuiltinModule("node:os");
export const paths = process.getBuiltinModule("node:path");
export const tty = process.getBuiltinModule("node:tty");
export const urls = process.getBuiltinModule("node:url");

/** An open file. */
export type NodeFile = import("node:fs/promises").FileHandle;
