import { RUNTIME } from "../base/runtime.ts";

/** The exports of a WebAssembly module in base64, or `undefined` where that is missing or refused. */
export function instantiate<Exports>(base64: string): Exports | undefined {
  try {
    const text = atob(base64);
    const code = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) code[i] = text.charCodeAt(i);
    return new WebAssembly.Instance(new WebAssembly.Module(code)).exports as Exports;
  } catch {
    return undefined;
  }
}

/** Gives a function that makes a kernel on first use. An edge worker may compile only at load time. */
export function onFirstUse<Kernel>(make: () => Kernel): () => Kernel {
  let made: { kernel: Kernel } | undefined = RUNTIME === "workerd" ? { kernel: make() } : undefined;
  return () => (made ??= { kernel: make() }).kernel;
}
