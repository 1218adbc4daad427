// Loaded before the suite to make it run on the portable scanner. It refuses to compile a module,
// as a content security policy does. `WebAssembly.compile` stays: Node's `fetch` needs it.
WebAssembly.Module = new Proxy(WebAssembly.Module, {
  construct() {
    throw new WebAssembly.CompileError("WebAssembly is refused for this test run");
  },
});
globalThis.wasmIsRefused = true;
