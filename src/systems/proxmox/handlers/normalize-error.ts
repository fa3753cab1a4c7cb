const ESCAPE = /\\(?:u([\da-f]{4})|x([\da-f]{2})|(["'\\/nrt]))/gi;
const ENTITIES: Readonly<Record<string, string>> = { '#39': "'", '#x27': "'", apos: "'", quot: '"', '#x2f': '/' };
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colours start with one
const COLOUR = /\x1b\[[\d;]*m/g;
/** A debug log may hold JSON that holds JSON. */
const MAX_ESCAPE_DEPTH = 3;

/** What a client puts before each of its lines: a bar, a quotation mark, or Packer's `==> builder:`. */
const LINE_START = /[\r\n]+(?:[ \t]{0,80}(?:[│|>]|==> [\w.-]{1,80}:) ?)?/g;

/** An error's text without what clients, terminals and logs add. Each line break becomes `joint`. */
export function normalizeErrorText(text: string, joint: string): string {
  let plain = text;
  for (let layer = 0; layer < MAX_ESCAPE_DEPTH; layer++) plain = plain.replace(ESCAPE, decodeEscape);
  return plain
    .replace(/&(#39|#x27|apos|quot|#x2f);/gi, (_, name: string) => ENTITIES[name.toLowerCase()] ?? '')
    .replace(COLOUR, '')
    .replace(/[‘’]/g, "'")
    .replace(/[“”]/g, '"')
    .replace(LINE_START, joint)
    .replace(/[\s│╷╵]+/g, ' ');
}

function decodeEscape(_: string, unit?: string, byte?: string, character = ''): string {
  const code = unit ?? byte;
  if (code !== undefined) return String.fromCharCode(Number.parseInt(code, 16));
  return /[nrt]/i.test(character) ? '\n' : character;
}
