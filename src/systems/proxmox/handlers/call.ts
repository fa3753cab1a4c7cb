// One call, as the rules read it.

import { quote } from '../../../base/quote.js';
import { ABSENT } from '../../../core/index.js';
import type { Guest, Host, Question } from '../../../system-api/handlers.js';
import { proxmox8 } from '../model.js';
import { factOf } from './facts.js';
import { flagOf, guestIdOf, listOf, Malformed, nameOf } from './values.js';

export class Call {
  readonly question: Question;
  /** The kind of guest that the endpoint is for. */
  readonly type: Guest['type'];
  /** Whether it makes its guest from nothing, or from a backup. */
  readonly creates: boolean;

  constructor(question: Question) {
    this.question = question;
    this.type = typeOf(question.endpoint) ?? 'qemu';
    this.creates = question.endpoint === `POST /nodes/{node}/${this.type}`;
  }

  get host(): Host {
    return this.question.host;
  }

  get isPve8(): boolean {
    return this.question.view.model === proxmox8;
  }

  /** The guest that it is about. */
  get vmid(): string {
    return this.read('vmid', guestIdOf) ?? ABSENT;
  }

  /** That guest as it is now, if the host is known to have it. */
  get guest(): Guest | undefined {
    const guest = own(this.host.guests, this.vmid);
    return guest?.type === this.type ? guest : undefined;
  }

  /** Where the host keeps that guest. */
  get guestFile(): string {
    return `nodes/${this.name('node') ?? 'NODE'}/${this.type === 'qemu' ? 'qemu-server' : 'lxc'}/${this.vmid}.conf`;
  }

  get pool(): string | undefined {
    return this.poolIn('pool');
  }

  has(name: string): boolean {
    return own(this.question.params, name) !== undefined;
  }

  /** Undefined if the parameter is absent or empty. */
  read<T>(name: string, parse: (text: string) => T): T | undefined {
    return about(name, () => {
      const [text = '', ...more] = this.#values(name);
      if (more.some((other) => other !== text)) throw new Malformed('it is given twice');
      return text === '' ? undefined : parse(text);
    });
  }

  name(parameter: string): string | undefined {
    return this.read(parameter, nameOf);
  }

  flag(name: string): boolean {
    return this.read(name, flagOf) ?? false;
  }

  list<T = string>(name: string, parse: (item: string) => T): T[] {
    return about(name, () => [...new Set(listOf(this.#values(name).join(',')))].map(parse));
  }

  poolIn(parameter: string): string | undefined {
    return this.read(parameter, (text) => {
      const { rules } = this.question.view;
      const problem = rules.nameProblem('pool', text);
      if (problem !== undefined) throw new Malformed(problem);
      return text.split('/').map(nameOf).join('/');
    });
  }

  /** The options that it sets: all parameters but `others`, each with what the rules read of its value. */
  options(others: readonly string[]): [string, string][] {
    return Object.keys(this.question.params)
      .filter((name) => !others.includes(name))
      .map((name) => {
        const text = name === 'tags' ? this.#values(name).join(';') : this.#factOf(name);
        return this.type === 'qemu' && name === 'cdrom' ? ['ide2', `${text},media=cdrom`] : [name, text];
      });
  }

  /** The options that a parameter names, to be deleted. */
  deleted(parameter: string): string[] {
    return this.list(parameter, (option) => (this.type === 'qemu' && option === 'cdrom' ? 'ide2' : nameOf(option)));
  }

  #factOf(option: string): string {
    const isRead = factOf(this.type, option, '') !== undefined;
    return (isRead && this.read(option, (text) => factOf(this.type, option, text))) || '';
  }

  #values(name: string): string[] {
    return [own(this.question.params, name) ?? []].flat();
  }
}

export function typeOf(endpoint: string): Guest['type'] | undefined {
  return /^\w+ \/nodes\/\{node\}\/(qemu|lxc)(?:\/|$)/.exec(endpoint)?.[1] as Guest['type'] | undefined;
}

/** A host is plain data from anywhere, and `constructor` is a fine name for a bridge. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Runs `step`, and names `what` if it finds a value malformed. */
export function about<T>(what: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Malformed) || error.cause !== undefined) throw error;
    throw new Malformed(`${/\s/.test(what) ? what : quote(what)}: ${error.message}`, { cause: error });
  }
}
