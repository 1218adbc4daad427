// How operands are shown. The query and the credentials of a URL never are.

/** Whether an operand is a URL and not a path. */
export function isUrl(operand: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(operand);
}

/** An operand as a label. */
export function nameOf(operand: string, standardInput = "standard input"): string {
  if (operand === "-") return standardInput;
  if (!isUrl(operand)) return operand;
  // There is no telling which part of a malformed URL is the secret.
  if (!URL.canParse(operand)) return operand.replace(/\/\/.*/s, "//...");
  const { protocol, host, pathname } = new URL(operand);
  return `${protocol}//${host}${pathname}`;
}

/** An argument as a part of an error message. */
export function quote(argument: string): string {
  return `"${nameOf(argument, "-")}"`;
}

/** Gives a function for what head and tail print before the lines of an input. */
export function headings(wanted: boolean): (source: { operand: string }) => string {
  let last: object | undefined;
  return (source) => {
    if (!wanted || source === last) return "";
    const gap = last ? "\n" : "";
    last = source;
    return `${gap}==> ${nameOf(source.operand)} <==\n`;
  };
}
