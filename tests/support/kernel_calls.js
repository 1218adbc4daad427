// Imported before the library, this notes which functions of its WebAssembly kernels get called.
const called = new Set();

WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, args) {
    const members = Object.entries(new Instance(...args).exports).map(([name, member]) => [
      name,
      typeof member === "function" ? (...args) => (called.add(name), member(...args)) : member,
    ]);
    return { exports: Object.fromEntries(members) };
  },
});

/** The functions of the CSV and JSON kernels. */
const VALUE_KERNELS = ["findLineEnds", "splitRows", "findCommas", "pick"];

/** Those of them that have been called, and whether `new Function` is allowed here. */
export function fastPaths() {
  const kernels = VALUE_KERNELS.filter((name) => called.has(name));
  try {
    return { kernels, compiles: new Function("return true")() };
  } catch {
    return { kernels, compiles: false };
  }
}
