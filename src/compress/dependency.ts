import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { builtinModule, RUNTIME } from "../base/runtime.ts";

/** The packages that are loaded on demand, with the versions that package.json has. */
export const DEPENDENCIES = { fzstd: "0.1.1", pako: "3.0.3" } as const;

/** The part of `node:vm` that is used here. */
interface Vm {
  constants?: { USE_MAIN_CONTEXT_DEFAULT_LOADER: symbol };
  runInThisContext(code: string, options: object): Promise<unknown>;
}

/**
 * A package, or an error that names it. `byName` imports it by its bare name, which is all that
 * bundlers, Node and Bun need. `job` is what it is needed for, as in "Reading zstd".
 */
export async function loadDependency<Module>(
  name: keyof typeof DEPENDENCIES,
  job: string,
  byName: () => Promise<unknown>,
): Promise<Module> {
  const versioned = `${name}@${DEPENDENCIES[name]}`;
  try {
    return await byName().catch((error) => {
      if (RUNTIME !== "deno") throw error;
      // A module that was imported by URL has no import map. Written as plain code, this import would
      // be refused by bundlers, or make Deno download the package for every program. So Deno's own
      // `node:vm` runs it: Next.js refuses an edge route that holds the Function constructor.
      const vm = builtinModule<Vm>("node:vm")!;
      const importModuleDynamically = vm.constants?.USE_MAIN_CONTEXT_DEFAULT_LOADER;
      return vm.runInThisContext(`import("npm:${versioned}")`, { importModuleDynamically });
    }) as Module;
  } catch (cause) {
    const what = `${job} needs the npm package ${versioned}, which could not be loaded.`;
    const wayOut = `Install it, or add "${name}" to the import map.`;
    throw new ChunkwiseError("unsupported", `${what} ${wayOut}`, { cause });
  }
}
