// Who runs in the rows. An entrant names a function in contenders/, and the `job` in answers.js
// whose result it must give.

/** A function of contenders/library.js. */
export const ours = (name, more) => ({
  module: "library",
  name,
  label: name,
  job: "lines",
  ...more,
});

/** A peer, at its best chunk size unless `tuned` is false. */
const peer = (name, label, more) => (
  { module: "peers", name, label, job: "lines", tuned: true, ...more }
);
const tool = (name, label, job) => ({ module: "tools", name, label, job, command: name });
const limit = (name, label, job) => ({ module: "limits", name, label, job });

export const readlineEvents = peer("readlineEvents", "node:readline, events");
export const readlineEach = peer("readlineEach", "node:readline, for await");
export const binarySplit = peer("splitBytes", "binary-split");
export const fsReverse = peer("reverse", "fs-reverse");
export const readLastLines = peer("tail", "read-last-lines", { tuned: false });

export const awaitPeers = [
  peer("std", "@std/streams", { std: true }),
  readlineEach,
  peer("split2Each", "split2, for await"),
  peer("textLineStream", "textlinestream"),
];

/** Those that read CRLF and UTF-16 too. */
export const textPeers = [peer("split2Events", "split2, events"), readlineEvents, ...awaitPeers];
export const allPeers = [...textPeers, peer("splitThenDecode", "binary-split")];

export const wc = tool("wc", "wc -l", "count");
export const tac = tool("tac", "tac", "lines");
export const grep = tool("grep", "grep -nF");

export const readOnly = limit("read", "read only", "bytes");
export const readAndDecode = limit("readAndDecode", "read and decode", "characters");
export const awaitEachByte = limit("awaitEachByte", "a bare await", "bytes");

/** A bundle is the same on every runtime. */
export const bundle = (name) => ({ module: "bundles", name, label: name, runtime: "node" });
