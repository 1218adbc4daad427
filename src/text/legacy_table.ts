// Deno, Bun and browsers decode legacy encodings by the WHATWG Encoding Standard. Node uses ICU's
// tables, which differ in places. This file brings those into line, one character at a time.
import { REPLACEMENT } from "./encoding.ts";

/** Decodes the bytes of one character, given as a big-endian number; U+FFFD if they are not valid. */
type Table = (code: number) => string;

/** ISO-8859-16, which Node lacks, from 0xA0 on. */
const LATIN_10 =
  "\xa0ĄąŁ€„Š§š©Ș«Ź\xadźŻ°±ČłŽ”¶·žčș»ŒœŸżÀÁÂĂÄĆÆÇÈÉÊËÌÍÎÏĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚßàáâăäćæçèéêëìíîïđńòóôőöśűùúûüęțÿ";

/** The characters that ICU has otherwise, or not at all. */
export const CORRECTIONS: Record<string, (code: number) => string | false | undefined> = {
  "ibm866": () => false, // ICU swaps three ASCII controls. Being listed here avoids that.
  "iso-8859-16": (code) => LATIN_10[code - 0xa0] ?? String.fromCharCode(code),
  "x-user-defined": (code) => String.fromCharCode(0xf700 + code),
  "koi8-u": (code) => code === 0xae ? "ў" : code === 0xbe && "Ў",
  "windows-874": (code) => (code > 0xfb || (code > 0xda && code < 0xdf)) && REPLACEMENT,
  "windows-1253": (code) => code === 0xaa && REPLACEMENT,
  "windows-1255": (code) => code === 0xca && "\u05ba",
  "euc-jp": (code) => code >= 0x8ee0 && code <= 0x8ee2 && REPLACEMENT,
  "euc-kr": (code) => code === 0xa2e6 ? "€" : code === 0xa2e7 && "®",
  "shift_jis": (code) => code === 0x80 && "\x80",
};

/** Windows adds to EUC-KR, in order, the Hangul syllables that it lacks. ICU does not. */
function addHangul(known: Map<number, string>, table: Table): void {
  const present = new Set<string>();
  for (let code = 0xb0a1; code <= 0xc8fe; code++) {
    if ((code & 0xff) > 0xa0) present.add(table(code));
  }
  for (let code = 0x8141, syllable = 0xac00; syllable <= 0xd7a3; code++) {
    const trail = code & 0xff;
    const isLetter = trail < 0x80 && /[a-z]/i.test(String.fromCharCode(trail));
    if (!isLetter && (trail < 0x81 || trail > (code < 0xa100 ? 0xfe : 0xa0))) continue;
    while (present.has(String.fromCharCode(syllable))) syllable++;
    known.set(code, String.fromCharCode(syllable++));
  }
}

/** The table of a legacy encoding. It asks the runtime about each character once. */
export function legacyTable(name: string): Table {
  const known = new Map<number, string>();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  // ICU turns some unassigned bytes into controls or private characters, which must not pass as text.
  const junk = /big5|euc/.test(name) ? /[\x80-\x9f\ue000-\uf8ff\ufffd]/ : /\ufffd/;

  function ask(code: number): string {
    const bytes = [code >>> 24, code >>> 16, code >>> 8, code].filter((rest) => rest > 0);
    decoder ??= new TextDecoder(name === "gbk" ? "gb18030" : name);
    // Without `stream`, Node 20 decodes windows-1252 as Latin-1.
    const char = decoder.decode(Uint8Array.from(bytes), { stream: true }) + decoder.decode();
    return junk.test(char) ? REPLACEMENT : char;
  }
  function table(code: number): string {
    if (code < 0x80) return String.fromCharCode(code);
    let char = known.get(code);
    if (char === undefined) known.set(code, char = CORRECTIONS[name]?.(code) || ask(code));
    return char;
  }
  if (name === "euc-kr") addHangul(known, table);
  return table;
}
