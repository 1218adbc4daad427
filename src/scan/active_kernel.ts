import type { Kernel } from "./kernel.ts";
import { portableKernel } from "./portable_kernel.ts";
import { simdKernel } from "./simd_kernel.ts";

/** The fastest kernel here. It is chosen at load time, the only time an edge worker may compile. */
export const kernel: Kernel = /* @__PURE__ */ simdKernel() ?? /* @__PURE__ */ portableKernel();
