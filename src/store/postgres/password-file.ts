// The driver reads this file too, but warns on stderr that it will stop.

import { readFile, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { quote } from '../../base/quote.js';

const WINDOWS = process.platform === 'win32';
/** libpq knows its default socket as localhost, and which folder that is depends on how it was built. */
const DEFAULT_SOCKETS = ['/tmp', '/var/run/postgresql', '/run/postgresql'];
const FIELD = /((?:\\.|[^:\\])*)(?::|$)/g;

/** The password on the first line that fits `login`: the host, port, database and user. Throws if none does. */
export async function readPassword(login: readonly string[], file: string = defaultFile()): Promise<string> {
  const stats = await stat(file).catch(() => undefined);
  if (stats?.isFile() && !WINDOWS && (stats.mode & 0o077) !== 0) {
    throw new Error(`it needs a password, and ${quote(file)} is not read while others have access; chmod it to 600`);
  }
  const text = stats?.isFile() ? await readFile(file, 'utf8') : '';
  for (const line of text.split(/\r?\n/)) {
    const fields = Array.from(line.matchAll(FIELD), ([, field = '']) => field);
    if (fields[0] === 'localhost' && DEFAULT_SOCKETS.includes(login[0] ?? '')) fields[0] = '*';
    const fits = login.every((value, at) => fields[at] === '*' || unescapeField(fields[at]) === value);
    if (fits && fields[4]) return unescapeField(fields[4]);
  }
  throw new Error(`it needs a password, and there is none in the URL, PGPASSWORD or ${quote(file)}`);
}

function defaultFile(): string {
  return WINDOWS ? join(process.env.APPDATA ?? '', 'postgresql', 'pgpass.conf') : join(homedir(), '.pgpass');
}

function unescapeField(field = ''): string {
  return field.replace(/\\(.)/g, '$1');
}
