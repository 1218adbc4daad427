// Where CSV records end, and which separator an input has, written naively for the oracle.

const SAMPLE_BYTES = 65536;

/**
 * For an input, a function from the start of a record's body to where it ends: `{ at, length }` of
 * its delimiter, with no `length` at the end of the input, and perhaps `quoted` or `unclear`.
 */
export function csvRecordEnds({ bytes, bom, width, csv, delimiterAt, toBytes, toText }) {
  const standsAt = (at, part) =>
    bytes[at] === part?.[0] && part.every((b, i) => bytes[at + i] === b);
  const quote = toBytes(csv.quote ?? '"');
  const escape = csv.escape && toBytes(csv.escape);
  const digits = [..."0123456789"].map(toBytes);
  const blanks = csv.trim ? [" ", "\t"].map(toBytes) : [];

  /** Reads a record with one separator, and tells how things stand at each delimiter and the end. */
  function* walk(from, char, limit = Infinity) {
    const separator = toBytes(char);
    const state = { quoted: false, opened: false, strays: 0, count: 0 };
    let startsField = true;
    let at = from;
    while (at < Math.min(bytes.length, limit)) {
      const length = delimiterAt(at)?.length;
      const escaped = standsAt(at, escape) &&
        [quote, escape].find((part) => standsAt(at + escape.length, part));
      if (length) {
        yield { ...state, at, length };
        at += length;
      } else if (escaped) {
        at += escape.length + escaped.length;
        startsField = false;
      } else if (standsAt(at, quote)) {
        const isInches = state.strays % 2 === 0 &&
          digits.some((digit) => standsAt(at - width, digit));
        at += quote.length;
        if (state.quoted && standsAt(at, quote)) at += quote.length;
        else if (state.quoted) state.quoted = false;
        else if (startsField) state.quoted = state.opened = true;
        else if (!isInches) state.strays++;
        startsField = false;
      } else if (!state.quoted && standsAt(at, separator)) {
        at += separator.length;
        state.count++;
        startsField = true;
      } else {
        startsField &&= blanks.some((blank) => standsAt(at, blank));
        at += width;
      }
    }
    yield { ...state, at: bytes.length, cut: bytes.length >= limit };
  }
  const differ = (states) => states.some(({ quoted }) => quoted !== states[0].quoted);

  function recognise() {
    const scores = [...",;\t|"].map((char) => ({ char, points: 0, counts: [] }));
    for (let from = bom, goesOn = true; goesOn;) {
      const walks = scores.map(({ char }) => walk(from, char, bom + SAMPLE_BYTES));
      let row;
      do row = walks.map((steps) => steps.next().value); while (
        row[0].length && row.every(({ quoted }) => quoted)
      );
      goesOn = row[0].length && !differ(row);
      const line = from === bom && goesOn ? toText(bytes.subarray(from, row[0].at)) : "";
      const [, , declared] = /^\ufeff?("?)sep=([^"\r\n\ufffd])\1\r?$/iu.exec(line) ?? [];
      if (declared && declared !== csv.quote && declared !== csv.escape) return [declared];
      row.forEach(({ count, quoted, cut, opened, strays }, i) => {
        const score = scores[i];
        const previous = score.counts.at(-1) ?? 0;
        if (count > 0) score.points += 2;
        if (count > 0 && (count === previous || (quoted || cut) && count < previous)) {
          score.points += 2;
        }
        if (opened) score.points += strays ? -1 : 1;
        if (count === 0 && row.some((other) => other.count > 0 && !other.strays)) {
          score.points = Math.min(score.points, 1);
        }
        if (row.some((other) => other.count > 0)) score.counts.push(count);
      });
      from = row[0].at + row[0].length;
    }
    const most = Math.max(...scores.map(({ points }) => points));
    return scores.filter(({ points }) => points === most || points > most / 2).map(({ char }) =>
      char
    );
  }

  const separators = csv.separator ? [csv.separator] : recognise();
  return (from) => {
    for (let walks = separators.map((char) => walk(from, char));;) {
      let states = walks.map((steps) => steps.next().value);
      if (differ(states)) {
        const { at } = states[0];
        walks = walks.filter((_, i) => states[i].strays % 2 === 0);
        states = states.filter(({ strays }) => strays % 2 === 0);
        if (states.length === 0 || differ(states)) return { at, unclear: true };
      }
      if (!states[0].quoted || !states[0].length) return states[0];
    }
  };
}
