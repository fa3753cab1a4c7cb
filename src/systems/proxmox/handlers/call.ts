import { quote } from '../../../base/quote.js';
import { ABSENT, can } from '../../../core/index.js';
import type { Guest, HandlerCall, Host } from '../../../system-api/handlers.js';
import { proxmox8 } from '../model.js';
import { relevantValue } from './relevant-options.js';
import { MalformedValue, parseFlag, parseGuestId, parseName, splitList } from './values.js';

/** A call's parameters and guest. Reading a value that Proxmox would refuse throws `MalformedValue`. */
export class Call {
  readonly question: HandlerCall;
  /** The kind of guest that the endpoint is for. */
  readonly type: Guest['type'];
  /** Whether the call creates its guest, from nothing or from a backup. */
  readonly creates: boolean;

  constructor(question: HandlerCall) {
    this.question = question;
    this.type = guestType(question.endpoint) ?? 'qemu';
    this.creates = question.endpoint === `POST /nodes/{node}/${this.type}`;
  }

  get host(): Host {
    return this.question.host;
  }

  get isPve8(): boolean {
    return this.question.view.model === proxmox8;
  }

  /** The id of the call's guest, or `ABSENT`. */
  get vmid(): string {
    return this.read('vmid', parseGuestId) ?? ABSENT;
  }

  /** The guest's present settings, if the host is known to have it. */
  get guest(): Guest | undefined {
    const guest = getOwn(this.host.guests, this.vmid);
    return guest?.type === this.type ? guest : undefined;
  }

  /** The guest's config file on the host. */
  get guestFile(): string {
    return `nodes/${this.name('node') ?? 'NODE'}/${this.type === 'qemu' ? 'qemu-server' : 'lxc'}/${this.vmid}.conf`;
  }

  get pool(): string | undefined {
    return this.poolId('pool');
  }

  /** Whether the caller holds `privilege` on `path`, with no context. */
  holds(path: string, privilege: string): boolean {
    return can(this.question.view, this.question.subject, path, privilege);
  }

  has(name: string): boolean {
    return getOwn(this.question.params, name) !== undefined;
  }

  /** Parses a parameter. Undefined if it is absent or empty. */
  read<T>(name: string, parse: (text: string) => T): T | undefined {
    return namingErrors(name, () => {
      const [text = '', ...more] = this.#values(name);
      if (more.some((other) => other !== text)) throw new MalformedValue('it is given twice');
      return text === '' ? undefined : parse(text);
    });
  }

  name(parameter: string): string | undefined {
    return this.read(parameter, parseName);
  }

  flag(name: string): boolean {
    return this.read(name, parseFlag) ?? false;
  }

  list<T = string>(name: string, parse: (item: string) => T): T[] {
    return namingErrors(name, () => [...new Set(splitList(this.#values(name).join(',')))].map(parse));
  }

  poolId(parameter: string): string | undefined {
    return this.read(parameter, (text) => {
      const { rules } = this.question.view;
      const problem = rules.nameProblem('pool', text);
      if (problem !== undefined) throw new MalformedValue(problem);
      return text.split('/').map(parseName).join('/');
    });
  }

  /** The options that the call sets: all parameters but `others`, each with its `relevantValue`. */
  options(others: readonly string[]): [string, string][] {
    return Object.keys(this.question.params)
      .filter((name) => !others.includes(name))
      .map((name) => {
        const text = name === 'tags' ? this.#values(name).join(';') : this.#relevantValue(name);
        return this.type === 'qemu' && name === 'cdrom' ? ['ide2', `${text},media=cdrom`] : [name, text];
      });
  }

  /** The options that `parameter` lists for deletion. */
  deleted(parameter: string): string[] {
    return this.list(parameter, (option) => (this.type === 'qemu' && option === 'cdrom' ? 'ide2' : parseName(option)));
  }

  #relevantValue(option: string): string {
    const isRead = relevantValue(this.type, option, '') !== undefined;
    return (isRead && this.read(option, (text) => relevantValue(this.type, option, text))) || '';
  }

  #values(name: string): string[] {
    return [getOwn(this.question.params, name) ?? []].flat();
  }
}

/** The type of guest that an endpoint is for, if any. */
export function guestType(endpoint: string): Guest['type'] | undefined {
  return /^\w+ \/nodes\/\{node\}\/(qemu|lxc)(?:\/|$)/.exec(endpoint)?.[1] as Guest['type'] | undefined;
}

/** An own property only: a host is plain data from anywhere, and `constructor` is a valid name for a bridge. */
export function getOwn<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Runs `step`. If that throws a `MalformedValue` which names no parameter yet, its message gets `what`. */
export function namingErrors<T>(what: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof MalformedValue) || error.cause !== undefined) throw error;
    throw new MalformedValue(`${/\s/.test(what) ? what : quote(what)}: ${error.message}`, { cause: error });
  }
}
