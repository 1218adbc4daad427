// What the coordinator and the workers have to agree on.
import process from "node:process";

export const QUEUE = "ranges";

export const connection = { url: process.env.REDIS_URL ?? "redis://127.0.0.1:6379" };

/** A worker or a Redis that has been silent for this long counts as dead. */
export const stallMs = Number(process.env.STALL_MS ?? 30_000);
