// Who may give a guest which tag, from `datacenter.cfg` or from the API's form of it.

import { invalidFile } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import type { TagAccess } from '../../../system-api/handlers.js';

const MODES = ['free', 'list', 'existing', 'none'] as const;
const READ = ['registered-tags', 'user-tag-access'];

/** Throws if the file is damaged. No message quotes a line, since a proxy's URL may hold a password. */
export function parseDatacenterCfg(text: string): TagAccess {
  const options = new Map<string, string>();
  for (const [index, untrimmed] of text.split(/\r\n?|\n/).entries()) {
    const line = untrimmed.trim();
    if (line === '' || line.startsWith('#')) continue;
    const option = /^[a-z][\w-]*(?=:)/.exec(line)?.[0];
    if (option === undefined) throw invalidFile(`line ${index + 1} is not 'option: value'`);
    if (options.has(option)) throw invalidFile(`line ${index + 1} gives ${option} a second value`);
    if (READ.includes(option)) options.set(option, line.slice(option.length + 1).trim());
  }
  return readTagAccess(Object.fromEntries(options));
}

/** The API may give a value as the file has it, or parsed into a list or an object. */
export function readTagAccess(options: Readonly<Record<string, unknown>>): TagAccess {
  const access = readProperties(options['user-tag-access'] ?? '');
  const unknown = Object.keys(access).find((key) => key !== 'user-allow' && key !== 'user-allow-list');
  if (unknown !== undefined) throw invalidFile(`user-tag-access has no property ${quote(unknown)}`);
  const allow = MODES.find((mode) => mode === (access['user-allow'] ?? 'free'));
  if (!allow) throw invalidFile(`user-allow is ${quote(access['user-allow'])}, which is none of ${MODES.join(', ')}`);
  return { registered: readTags(options['registered-tags']), allow, list: readTags(access['user-allow-list']) };
}

function readProperties(value: unknown): Readonly<Record<string, unknown>> {
  if (typeof value === 'object') return { ...value };
  const items = String(value).split(',').filter(Boolean);
  return Object.fromEntries(
    items.map((item) => [item.split('=', 1)[0]?.trim(), item.slice(item.indexOf('=') + 1).trim()]),
  );
}

function readTags(value: unknown): string[] {
  const tags: unknown[] = Array.isArray(value) ? value : String(value ?? '').split(/[;,\s]+/);
  return tags
    .filter((tag) => tag !== '')
    .map((tag) => {
      if (typeof tag !== 'object' && /^\w[\w+.-]*$/.test(String(tag))) return String(tag);
      throw invalidFile(`${quote(tag)} is not a tag`);
    });
}
