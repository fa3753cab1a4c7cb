// A guest's `ID.conf`. No message quotes a line, since one may hold a password.

import { invalidFile } from '../../../base/errors.js';
import type { Guest, GuestOptions } from '../../../system-api/handlers.js';
import { relevantOptions, valueFormat } from '../handlers/relevant-options.js';

type Section = Map<string, string>;

const HEADER = /^\[([\w:.-]+)\]$/;
const PENDING = /^(?:pve:)?pending$/i;
const OPTION = /^[a-z][a-z\d_-]*$/;
/** A container's file may hold LXC's own settings, as often as it likes. */
const RAW = /^lxc\.[\w.-]+\s*[:=]/;
/** How a container's file spells the option `env`. */
const ENVIRONMENT = /^lxc\.environment\.runtime\s*[:=]/;
/** Caches `isReadOption`: thousands of guests use the same few names, and a look-up takes longer than the rest of a line. */
const KNOWN = { qemu: new Map<string, boolean>(), lxc: new Map<string, boolean>() };
const MOST_KNOWN = 1000;

/** Throws if a line is damaged. Proxmox would skip the line, but skipping it here could hide a device. */
export function parseGuestConf(type: Guest['type'], text: string): Guest {
  const current: Section = new Map();
  const sections = new Map<string, Section>();
  let section = current;
  let number = 0;
  let hasOptions = false;
  for (const untrimmed of text.split(text.includes('\n') ? '\n' : '\r')) {
    number++;
    const line = untrimmed.trim();
    if (line === '' || line.startsWith('#')) continue;
    if (line.startsWith('[')) {
      const name = HEADER.exec(line)?.[1]?.replace(PENDING, 'PENDING');
      if (name === undefined) throw invalidFile(`line ${number} is not a section's [NAME]`);
      if (sections.has(name)) throw invalidFile(`line ${number} starts a section for the second time`);
      section = new Map();
      sections.set(name, section);
      continue;
    }
    const at = line.indexOf(':');
    const option = line.slice(0, Math.max(at, 0));
    const isRead = isReadOption(type, option);
    if (isRead === undefined && !RAW.test(line)) throw invalidFile(`line ${number} is not 'option: value'`);
    hasOptions ||= section === current;
    if (ENVIRONMENT.test(line)) section.set('env', '');
    if (!isRead) continue;
    const value = line.slice(at + 1).trimStart();
    if ((section.get(option) ?? value) !== value) throw invalidFile(`line ${number} gives an option a second value`);
    if (value[0] === '"' || value[0] === "'") throw invalidFile(`line ${number} has its value in quotes`);
    section.set(option, value);
  }
  if (!hasOptions) throw invalidFile('it has no options');
  return buildGuest(type, current, sections);
}

/** Whether the rules read `option`. Undefined if it is no option's name. */
function isReadOption(type: Guest['type'], option: string): boolean | undefined {
  const known = KNOWN[type].get(option);
  if (known !== undefined || !OPTION.test(option)) return known;
  const isRead = valueFormat(type, option) !== undefined;
  if (KNOWN[type].size < MOST_KNOWN) KNOWN[type].set(option, isRead);
  return isRead;
}

function buildGuest(type: Guest['type'], current: Section, sections: ReadonlyMap<string, Section>): Guest {
  const options = relevantOptions(type, current);
  if (sections.size === 0) return { type, options };
  const pending = sections.get('PENDING');
  const snapshots = [...sections]
    .filter(([name]) => name !== 'PENDING' && !name.includes(':'))
    .map(([name, section]): [string, GuestOptions] => [name, relevantOptions(type, section)]);
  return {
    type,
    options,
    ...(pending && { pending: relevantOptions(type, pending) }),
    ...(snapshots.length > 0 && { snapshots: Object.fromEntries(snapshots) }),
  };
}
