// The library of this checkout. In a project of your own, import from "@chunkwise/core".
export * from "../../dist/mod.js";
