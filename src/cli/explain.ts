/** The library's advice, which names options and ends its messages, and what it becomes here. */
const ADVICE: [RegExp, string][] = [
  [
    /pass it as `encoding`.*$/,
    "name it with --encoding (such as windows-1252), or pass --invalid replace.",
  ],
  [/Pass `encoding` as "(.*)" or "utf-8"\.$/, "Pass --encoding $1 or --encoding utf-8."],
  [/Check the `delimiter`, raise.*$/, "Check --delimiter, or raise --max-record-bytes."],
  [/Choose another `delimiter`(?=, or convert)/, "Choose another --delimiter"],
  [/pass `appendOnly: true`.*$/, "pass --append-only."],
  [/leave out `csv`\.$/, "leave out --csv."],
  [/, or pass a function .* `decompress`\.$/, ", and pipe it in."],
  [/ To keep trying for longer, raise `retries`.*$/, ""],
  [/, whether it has expired, and `headers`\.$/, ", and whether it has expired."],
  [/^The CSV quote must not.*/, "With --csv, --delimiter must not hold a quote."],
  [/^(`delimiter` must be a well-formed).*/, "--delimiter must not hold half a surrogate pair."],
  [/^`(delimiter|encoding)`/, "--$1"],
  [/^`url` must begin.*/, "A URL must begin with http://, https:// or file://."],
  [/^`url`/, "It"],
];

/** Messages for errors of the system, which each runtime words in its own way. */
const SYSTEM: Record<string, string> = {
  EACCES: "Permission denied.",
  EAGAIN: "It is full, and another program has made it non-blocking.",
  EISDIR: "Is a directory.",
  ELOOP: "Too many levels of symbolic links.",
  ENAMETOOLONG: "File name too long.",
  ENOENT: "No such file or directory.",
  ENOSPC: "No space left on device.",
  ENOTDIR: "Not a directory.",
  EROFS: "Read-only file system.",
};

/** The `code` of an error of the system or of the library. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** What went wrong, in the terms of the command line. */
export function explain(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return SYSTEM[codeOf(error) ?? ""] ??
    ADVICE.reduce((text, [advice, flags]) => text.replace(advice, flags), message);
}
