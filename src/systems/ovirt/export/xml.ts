// The API's XML, as the JSON that it gives for the same request.

import { invalidFile } from '../../../base/errors.js';
import { append } from '../../../base/multimap.js';
import { quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import { type Element, parseDocuments } from '../../../system-api/xml.js';
import { COLLECTIONS } from '../collections.js';
import { OWN_LISTS, segmentFor } from './inline.js';
import { refuseFault } from './row.js';

const ADVICE = "expected the API's replies, such as <vms>";
const ROW_KEYS = new Set([...COLLECTIONS.map(({ key }) => key), ...OWN_LISTS]);
const AT_ROOT = new Set([...COLLECTIONS.flatMap(({ key, within }) => (within ? [] : key)), 'group']);

/** The attributes that the JSON has as fields. */
const ATTRIBUTES = ['id', 'href', 'rel'];

/** Whether `text` begins as XML does. */
export function isXml(text: string): boolean {
  return /^\s*</.test(text);
}

/** The reply that `text` is. */
export function parseReply(text: string): unknown {
  return onlyReply(parseDocuments(text, ADVICE));
}

/** The replies in a file, each with its URL: the one that a `<reply url="...">` around it gives, or else the one it shows. */
export function parseReplies(text: string, fileName: string): [url: string, reply: unknown][] {
  const roots = parseDocuments(text, ADVICE);
  return roots
    .flatMap((root) => (root.name === 'replies' ? root.children() : root))
    .map((element) => {
      if (element.name === 'reply') {
        const url = element.attribute('url');
        if (url === undefined) throw invalidFile('<reply> has no url');
        return [url, onlyReply(element.children())];
      }
      const reply = toJson(element);
      if (element.name === 'fault' && isRecord(reply)) refuseFault(reply, '<fault>');
      return [inferUrl(element, fileName), reply];
    });
}

function onlyReply([root, other]: readonly Element[]): unknown {
  if (!root || other) throw invalidFile('expected one reply for each URL');
  const reply = toJson(root);
  // Any empty element would pass for an empty list.
  if (root.name !== 'fault' && !root.name.endsWith('s')) throw invalidFile(`${ADVICE}, not ${quote(root.name)}`);
  return reply;
}

function inferUrl(root: Element, fileName: string): string {
  const key = root.name.replace(/s$/, '');
  if (key === root.name || !ROW_KEYS.has(key)) throw invalidFile(`${ADVICE}, not ${quote(root.name)}`);
  if (AT_ROOT.has(key)) return `/${segmentFor(key)}`;
  const rows = root.children(key);
  const urls = new Set(rows.map((row) => row.attribute('href')?.replace(/\/[^/]*$/, '')));
  if (key === 'permission' && /(?:^|[\\/])permissions\.xml$/i.test(fileName) && rows.every(mayBeOnSystem))
    return '/permissions';
  const [url] = urls;
  // It takes an owner in the URL, or a network's permissions, which name no object, could pass for System's.
  if (urls.size === 1 && url && new RegExp(`/\\w+s/[^/]+/${segmentFor(key)}$`).test(url)) return url;
  throw invalidFile(`<${root.name}> does not show whose they are; put <reply url="/..."> and </reply> around it`);
}

/** oVirt may give a permission's `href` below its principal, whatever was asked for. */
function mayBeOnSystem(permission: Element): boolean {
  const namesObject = COLLECTIONS.some(
    ({ type, key }) => type !== 'User' && type !== 'Role' && permission.optional(key),
  );
  const href = permission.attribute('href') ?? '';
  return !namesObject && !COLLECTIONS.some(({ type, segment }) => type !== 'User' && href.includes(`/${segment}/`));
}

/**
 * An element as JSON. A collection's rows are a list even if there is one. So is any repeated child, which no field
 * accepts.
 */
function toJson(element: Element): unknown {
  const fields = new Map<string, unknown[]>();
  for (const name of ATTRIBUTES)
    if (element.attribute(name) !== undefined) append(fields, name, element.attribute(name) || {});
  for (const child of element.children()) append(fields, child.name, toJson(child));
  if (fields.size === 0) return element.text() || {};
  return Object.fromEntries(
    Array.from(fields, ([name, values]) => {
      return [name, values.length > 1 || name === 'link' || element.name === `${name}s` ? values : values[0]];
    }),
  );
}
