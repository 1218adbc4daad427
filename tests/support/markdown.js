// As much Markdown as the manual uses: fenced blocks, headings and links.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/runtimes.js";

const FENCE = /^( *)(`{3,})(.*)\n([^]*?)^\1\2 *$/gm;

const list = (folder) => existsSync(join(root, folder)) ? readdirSync(join(root, folder)) : [];

/** The pages of the manual, as paths from the root. */
export const pages = [
  "README.md",
  ...list("docs").map((name) => `docs/${name}`),
  ...list("examples").map((name) => `examples/${name}/README.md`),
].filter((page) => page.endsWith(".md") && existsSync(join(root, page)));

const read = (page) => readFileSync(join(root, page), "utf8").replaceAll("\r\n", "\n");

/**
 * The fenced blocks of a page: `{ page, line, heading, language, code, output }`. `output` is the
 * content of a `text` block that follows with nothing in between.
 */
export function blocksOf(page) {
  const text = read(page);
  const fences = [...text.matchAll(FENCE)].map((
    { 0: all, 1: indent, 3: info, 4: code, index },
  ) => ({
    line: text.slice(0, index).split("\n").length,
    language: info.trim(),
    code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
    start: index,
    end: index + all.length,
  }));
  return fences.map(({ line, language, code, start, end }, i) => {
    const next = fences[i + 1];
    const isOutput = next?.language === "text" && text.slice(end, next.start).trim() === "";
    const heading = text.slice(0, start).replace(FENCE, "").match(/(?<=^#+ ).*/gm)?.at(-1);
    return { page, line, heading, language, code, output: isOutput ? next.code : undefined };
  });
}

/** The anchors that GitHub gives to the headings of a page. */
export function anchorsOf(page) {
  const anchors = [];
  for (const [, heading] of read(page).replace(FENCE, "").matchAll(/^#+ +(.*)$/gm)) {
    const slug = heading.replace(/\]\(.*?\)/g, "").toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "").replaceAll(" ", "-");
    let anchor = slug;
    for (let n = 1; anchors.includes(anchor); n++) anchor = `${slug}-${n}`;
    anchors.push(anchor);
  }
  return anchors;
}

/** The targets of the links and images of a page that stay inside the project. */
export function linksOf(page) {
  const prose = read(page).replace(FENCE, "").replace(/(`+)[^]*?\1/g, "code");
  return [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]^]+\]: +(\S+)|\b(?:src|href)="(.+?)"/gm)]
    .map(([, inline, reference, attribute]) => inline ?? reference ?? attribute)
    .filter((target) => !/^[a-z]+:/.test(target));
}
