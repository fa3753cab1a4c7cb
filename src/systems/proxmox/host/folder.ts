// `/etc/pve`, or a copy of it. Files are opened by name, and no link is followed into a `priv/`.

import { type Dirent, lstatSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { tooLarge } from '../../../base/decode.js';
import { invalidFile, within } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { sorted } from '../../../base/order.js';
import { printable } from '../../../base/quote.js';
import { systemCause } from '../../../base/system-error.js';
import type { Host } from '../../../system-api/handlers.js';
import type { ExportFile } from '../../../system-api/importer.js';
import { DATACENTER, parseHostFiles, VNETS } from './files.js';

type Contents = ExportFile['contents'];

const ON_A_HOST = { folder: '/etc/pve', apidoc: '/usr/share/pve-docs/api-viewer/apidoc.js' };
const KNOWN_NAMES = ['user.cfg', 'nodes', 'priv', 'storage.cfg', DATACENTER];
const GUEST_FOLDERS = ['qemu-server', 'lxc'];

/** Reads are synchronous, since for thousands of small files that is several times as fast. */
export class HostFolder {
  readonly #root: string;
  readonly #warn: (warning: string) => void;

  /** Undefined if `path` is some other folder. */
  static at(path: string, warn: (warning: string) => void): HostFolder | undefined {
    return within(printable(path), () => {
      const root = withSystemError(() => realpathSync(path));
      if (root.endsWith(`${sep}priv`))
        throw invalidFile('priv/ holds secrets, and is never read; name the folder above it');
      const folder = new HostFolder(root, warn);
      return KNOWN_NAMES.some((name) => folder.#has(name)) ? folder : undefined;
    });
  }

  private constructor(root: string, warn: (warning: string) => void) {
    this.#root = root;
    this.#warn = warn;
  }

  /** Undefined on a new host, which has no user.cfg. */
  userCfg(): Uint8Array | undefined {
    return this.#has('user.cfg') ? this.#read('user.cfg') : undefined;
  }

  /** A copy uses only its own apidoc.js, not this machine's, because it may come from another release. */
  apidoc(): Uint8Array | undefined {
    if (this.#has('apidoc.js')) return this.#read('apidoc.js');
    const isThere = this.#root === ON_A_HOST.folder && statSync(ON_A_HOST.apidoc, { throwIfNoEntry: false });
    return isThere ? withSystemError(() => readFileSync(ON_A_HOST.apidoc)) : undefined;
  }

  /** The host's facts, with the guests that have these ids, or with all. */
  host(ids?: readonly string[]): Host {
    const settings = [VNETS, DATACENTER].filter((name) => this.#has(name));
    const facts = parseHostFiles(
      settings.map((name) => new LazyFile(name, () => this.#read(name))),
      this.#warn,
    );
    const wanted = ids && facts.tags?.allow !== 'existing' ? new Set(ids.map((id) => `${id}.conf`)) : undefined;
    if (wanted?.size === 0) return facts;
    return { ...facts, guests: parseHostFiles(this.#guestFiles(wanted), this.#warn).guests };
  }

  #guestFiles(wanted: ReadonlySet<string> | undefined): ExportFile[] {
    const nodes = this.#list('nodes')?.entries.filter((entry) => !entry.isFile() && entry.name !== 'priv') ?? [];
    const owners = nodes.length > 0 ? sorted(nodes.map(({ name }) => `nodes/${name}/`)) : [''];
    const seen = new Set<string>();
    return owners
      .flatMap((owner) => GUEST_FOLDERS.map((kind) => owner + kind))
      .flatMap((folder) => {
        const listed = this.#list(folder);
        if (!listed || seen.has(listed.path)) return [];
        seen.add(listed.path);
        return listed.entries
          .filter(({ name }) => !wanted || wanted.has(name))
          .map((entry) => {
            const name = `${folder}/${entry.name}`;
            // A plain file lies where its folder does, which saves resolving each.
            return new LazyFile(name, () =>
              entry.isFile() ? readPlain(listed.path + sep + entry.name) : this.#read(name),
            );
          });
      });
  }

  #list(name: string): { path: string; entries: Dirent[] } | undefined {
    try {
      if (!this.#has(name)) return undefined;
      const path = this.#resolve(name);
      return { path, entries: withSystemError(() => readdirSync(path, { withFileTypes: true })) };
    } catch (error) {
      this.#warn(`${name}: ${(error as Error).message}; the guests there count as unknown`);
      return undefined;
    }
  }

  /** False only if `name` is surely absent. A broken link or an unreadable folder counts as present, and fails when read. */
  #has(name: string): boolean {
    try {
      return lstatSync(join(this.#root, name), { throwIfNoEntry: false }) !== undefined;
    } catch {
      return true;
    }
  }

  #read(name: string): Uint8Array {
    const path = this.#resolve(name);
    const stats = withSystemError(() => statSync(path));
    if (!stats.isFile()) throw invalidFile('it is not a file');
    if (stats.size > LIMITS.inputBytes) throw tooLarge();
    return withSystemError(() => readFileSync(path));
  }

  #resolve(name: string): string {
    const path = withSystemError(() => realpathSync(join(this.#root, name)));
    if (relative(this.#root, path).split(sep).includes('priv'))
      throw invalidFile('it leads into priv/, which is never read');
    return path;
  }
}

/** A file that is opened only if it turns out to matter. */
class LazyFile implements ExportFile {
  readonly name: string;
  readonly #read: () => Contents;

  constructor(name: string, read: () => Contents) {
    this.name = name;
    this.#read = read;
  }

  get contents(): Contents {
    return this.#read();
  }
}

/** Node reads UTF-8 much faster than bytes, so those are read only where the file turns out to be something else. */
function readPlain(path: string): Contents {
  const text = withSystemError(() => readFileSync(path, 'utf8'));
  return text.includes('\0') || text.includes('\ufffd') ? withSystemError(() => readFileSync(path)) : text;
}

function withSystemError<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw invalidFile(systemCause(error) ?? (error as Error).message);
  }
}
