// Reads a JUnit report, the one format that the test runners of Deno, Bun and Node all write.

const ENTITIES = { "&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'" };

// `&amp;` goes first, because Node escapes a quote twice.
const unescape = (text) =>
  text.replaceAll("&amp;", "&").replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity);

/**
 * The tests of a report, each as `{ name, outcome, reason }`. The outcome is "passed", "failed" or
 * "skipped". Only Node reports the reason for a skip.
 */
export function testsInReport(xml) {
  return xml.split('<testcase name="').slice(1).map((element) => ({
    name: unescape(element.slice(0, element.indexOf('"'))),
    outcome: /<(failure|error)\b/.test(element)
      ? "failed"
      : /<skipped\b/.test(element)
      ? "skipped"
      : "passed",
    reason: unescape(/<skipped [^>]*message="([^"]*)"/.exec(element)?.[1] ?? ""),
  }));
}
