// What the coordinator and the workers have to agree on.
import process from "node:process";

export const QUEUE = "ranges";

export const connection = { url: process.env.REDIS_URL ?? "redis://127.0.0.1:6379" };
