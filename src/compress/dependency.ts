import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { RUNTIME } from "../base/runtime.ts";

/** The packages that are loaded on demand, with the versions that package.json has. */
export const DEPENDENCIES = { fzstd: "0.1.1", pako: "3.0.3" } as const;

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
      // be refused by bundlers, or make Deno download the package for every program.
      return new Function("specifier", "return import(specifier)")(`npm:${versioned}`);
    }) as Module;
  } catch (cause) {
    const what = `${job} needs the npm package ${versioned}, which could not be loaded.`;
    const wayOut = `Install it, or add "${name}" to the import map.`;
    throw new ChunkwiseError("unsupported", `${what} ${wayOut}`, { cause });
  }
}
