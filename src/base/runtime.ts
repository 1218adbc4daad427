/** Which runtime this is. Use it to choose the faster of two ways that give the same result. */
export const RUNTIME: "deno" | "bun" | "workerd" | "browser" | "node" = /* @__PURE__ */ detect();

function detect(): typeof RUNTIME {
  if ("Deno" in globalThis) return "deno";
  if ("Bun" in globalThis) return "bun";
  if ("readAtLeast" in (globalThis.ReadableStreamBYOBReader?.prototype ?? {})) return "workerd";
  return "FileList" in globalThis ? "browser" : "node";
}

interface Host {
  process?: { getBuiltinModule?(name: string): unknown };
}

/**
 * A `node:` module where the runtime has it. A static import could not load in a browser or at the
 * edge, and would break type checks for some who import the library by URL.
 */
export function builtinModule<Module>(name: string): Module | undefined {
  try {
    return (globalThis as Host).process?.getBuiltinModule?.(name) as Module | undefined;
  } catch {
    return undefined;
  }
}

/** A `DecompressionStream`, if the runtime has one for the format. Next.js warns of the bare name. */
export function decompressionStream(format: string): DecompressionStream | undefined {
  try {
    return new globalThis.DecompressionStream(format as CompressionFormat);
  } catch {
    return undefined;
  }
}
