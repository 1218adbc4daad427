interface Host {
  process?: { getBuiltinModule?(name: string): unknown };
}

/**
 * A `node:` module where the runtime has it. A static import could not load in a browser or at the
 * edge, and would break type checks for some who import the library by URL.
 */
export function builtin<Module>(name: string): Module | undefined {
  try {
    return (globalThis as Host).process?.getBuiltinModule?.(name) as Module | undefined;
  } catch {
    return undefined;
  }
}
