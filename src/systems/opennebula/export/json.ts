// `-j` prints the XML as JSON: an element is a key, a repeated one a list, and an empty one `{}`, `""` or `null`.

import { invalidFile } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { isRecord } from '../../../base/shape.js';
import { Element } from '../../../system-api/xml.js';

/** The roots in the JSON value between two offsets of a file. It is a document, or a list of them. */
export function jsonDocuments(file: string, start: number, end: number): Element[] {
  return [parseAt(file, start, end)].flat().flatMap((document) => {
    const roots = isRecord(document) ? new Element('', toNode(document)).children() : [];
    if (roots.length > 0) return roots;
    throw invalidFile('its JSON is not a document such as {"USER_POOL": ...}; export with -j, as in `oneuser list -j`');
  });
}

function parseAt(file: string, start: number, end: number): unknown {
  try {
    return parseJson(file.slice(start, end));
  } catch {
    // Behind as many lines as the file has there, it fails with the right line number.
    return parseJson(file.slice(0, start).replace(/[^\n]+/g, '') + file.slice(start, end));
  }
}

/** As the XML parser would give it. */
function toNode(value: unknown): unknown {
  if (Array.isArray(value)) return { item: value.map(toNode) };
  if (!isRecord(value)) return String(value ?? '');
  const children = Object.entries(value).map(([name, child]) => [name, [child].flat().map(toNode)]);
  return children.length === 0 ? '' : Object.fromEntries(children);
}
