import { decodeAs, decodeFile, decodeUtf8OrLegacy, type Warn } from '../../../base/decode.js';
import { quote } from '../../../base/quote.js';

/** It is not found behind a byte-order mark or in UTF-16, where the bytes themselves say how they are encoded. */
const DECLARATION = /^[ \t\r\n]*<\?xml\s[^>]*?\bencoding\s*=\s*["']([\w.:-]+)["']/;

/** Like `decodeFile`, but a code page that the XML declares is honoured. */
export function decodeXml(input: string | Uint8Array, warn: Warn): string {
  if (!(input instanceof Uint8Array)) return decodeFile(input, warn);
  const [, encoding] = DECLARATION.exec(String.fromCharCode(...input.subarray(0, 256))) ?? [];
  if (encoding === undefined || /^(?:utf|(?:us-)?ascii)/i.test(encoding)) return decodeFile(input, warn);
  const text = decodeFile(decodeAs(encoding, input));
  const asUtf8 = decodeUtf8OrLegacy(input);
  // An editor that converts a file leaves its declaration as it was.
  if (asUtf8.guessedAt === undefined && asUtf8.text.length < input.length) {
    warn(`it is read as ${quote(encoding)}, which it declares, but looks like UTF-8; correct the declaration`, 1);
  }
  return text;
}
