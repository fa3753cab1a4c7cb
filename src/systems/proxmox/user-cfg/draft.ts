import { PermtreeError } from '../../../base/errors.js';
import { LIMITS } from '../../../base/limits.js';
import { quote } from '../../../base/quote.js';
import {
  type Catalog,
  type Config,
  catalogOf,
  type Entry,
  type Model,
  type NameKind,
  nameProblem,
  type Token,
  type User,
} from '../../../core/index.js';
import { PROXMOX_RULES, ROOT } from '../rules.js';

/** Something in a file that was dropped, or is unlikely to mean what it was meant to. */
export interface Warning {
  /** Counted from 1. */
  readonly line: number;
  readonly message: string;
}

/** A warning, with what lint and redaction need to know about it. */
export interface Problem extends Warning {
  readonly kind?: 'dropped-line' | 'undefined-name';
  /** Text from the file that `message` quotes, and that may be a secret. */
  readonly excerpt?: string;
}

interface Account {
  readonly user: User;
  readonly tokens: Map<string, Token>;
  /** 0 for root@pam until its line is met. */
  readonly line: number;
}

/** A group or a pool. A further line for it adds members. */
export interface Collection {
  /** A pool's VMs, which need no set, since `poolOfVm` keeps each from being added twice. */
  readonly guests: string[];
  readonly members: Set<string>;
  comment?: string;
}

/** A config while its file is being read. */
export class Draft {
  readonly model: Model;
  readonly catalog: Catalog;
  readonly accounts = new Map<string, Account>();
  readonly groups = new Map<string, Collection>();
  readonly pools = new Map<string, Collection>();
  readonly poolOfVm = new Map<string, string>();
  /** Built-in and custom. */
  readonly roles = new Map<string, { readonly id: string; readonly privileges: Set<string> }>();
  /** Each user, token and `@group` defined so far, with the one string that stands for it throughout the config. */
  readonly subjects = new Map<string, string>();
  entries: Entry[] = [];
  readonly problems: Problem[] = [];
  /** The number of the line being read. */
  line = 0;

  constructor(model: Model) {
    this.catalog = catalogOf(model);
    this.model = model;
    this.accounts.set(ROOT, { user: { id: ROOT, enabled: true, expires: 0 }, tokens: new Map(), line: 0 });
    this.define(ROOT);
    for (const [id, held] of Object.entries(model.roles)) this.roles.set(id, { id, privileges: new Set(held) });
  }

  /** `subject` is a slice of the file, which V8 compares slowly as a key. Every check looks it up, so it is copied. */
  define(subject: string): string {
    const copy = this.subjects.get(subject) ?? [subject.slice(0, 1), subject.slice(1)].join('');
    this.subjects.set(copy, copy);
    return copy;
  }

  customRoles(): Config['roles'] {
    return [...this.roles.values()]
      .filter(({ id }) => !Object.hasOwn(this.model.roles, id))
      .map(({ id, privileges }) => ({ id, privileges: [...privileges] }));
  }

  /** Throws if the file would have too many entries with `count` more. */
  requireRoom(count: number): void {
    if (this.entries.length + count > LIMITS.fileEntries) throw this.#tooMany(LIMITS.fileEntries, 'entries');
  }

  warn(message: string, details?: Pick<Problem, 'kind' | 'excerpt'>): void {
    if (this.problems.length === LIMITS.fileWarnings) {
      throw this.#tooMany(LIMITS.fileWarnings, `warnings, such as "${this.problems[0]?.message}"`);
    }
    this.problems.push({ line: this.line, message, ...details });
  }

  /** Warns that the line is dropped. `excerpt` is the text from the file that `cause` quotes, if it quotes any. */
  dropLine(cause: string, excerpt: string | undefined): void {
    this.warn(`line dropped: ${cause}`, { kind: 'dropped-line', excerpt });
  }

  /** Whether `name` is valid. If it is not, warns that `what` is dropped. */
  accepts(kind: NameKind, name: string, what: 'line' | 'entry' | 'member' = 'line'): boolean {
    const problem = nameProblem(PROXMOX_RULES, kind, name);
    if (problem === undefined) return true;
    const cause = `invalid ${kind} name ${quote(name)}: ${problem}`;
    if (what === 'line') this.dropLine(cause, name);
    else this.warn(`${what} dropped: ${cause}`);
    return false;
  }

  toConfig(): Config {
    const accounts = [...this.accounts.values()];
    return {
      users: accounts.map(({ user }) => user),
      tokens: accounts.flatMap(({ tokens }) => (tokens.size === 0 ? [] : [...tokens.values()])),
      groups: Array.from(this.groups, toRecord),
      roles: this.customRoles(),
      pools: Array.from(this.pools, toRecord),
      entries: this.entries,
      links: [],
      policies: [],
    };
  }

  #tooMany(limit: number, what: string): PermtreeError {
    return new PermtreeError('limit-exceeded', `line ${this.line}: more than ${limit.toLocaleString('en')} ${what}`);
  }
}

function toRecord([id, { guests, members, comment }]: [string, Collection]): Config['groups'][number] {
  return { id, ...(comment && { comment }), members: [...guests, ...members] };
}
