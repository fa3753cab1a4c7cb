import { type ApiSpec, type Endpoint, knownPermissions } from '../../api-spec/api-spec.js';
import { type CallParams, Router } from '../../api-spec/router.js';
import { PermtreeError, within } from '../../base/errors.js';
import { sorted } from '../../base/order.js';
import { printable, quote } from '../../base/quote.js';
import type { Catalog } from '../../engine/catalog.js';
import { parametersOf, parsePermissions, type Requirement } from '../../expression/parse.js';
import { type LoggedCall, parseCall } from './lines.js';

/** URLs that are remembered, to spare the router; and unknown ones and callers that are told apart. */
const MOST_REMEMBERED = 20_000;
const MOST_NAMED = 200;
const OTHERS = 'further calls to unknown endpoints';

/** Calls that one check decides alike: the same endpoint, and the same values of the parameters that it reads. */
export interface Kind {
  readonly endpoint: Endpoint;
  readonly requirement: Requirement;
  readonly params: CallParams;
  count: number;
}

/** Counts the calls in a stream of lines. Its memory grows with the objects that they name, not with their number. */
export class Tally {
  readonly kinds = new Map<string, Kind>();
  /** By method and path, without the query. */
  readonly unknown = new Map<string, { count: number }>();
  /** Calls that were taken although the log says that they were refused. */
  refused = 0;
  unreadable = { count: 0, firstLine: 0 };

  readonly #router: Router;
  readonly #catalog: Catalog;
  readonly #basePath: string;
  readonly #subject: string | undefined;
  readonly #callers = new Set<string>();
  readonly #requirements = new Map<Endpoint, [Requirement, string[]]>();
  readonly #byUrl = new Map<string, { count: number }>();
  #line = 0;

  /** With `subject`, only that caller's lines of a log count. */
  constructor(spec: ApiSpec, catalog: Catalog, subject: string | undefined) {
    this.#router = new Router(spec);
    this.#catalog = catalog;
    this.#basePath = `/${spec.basePath?.split('/')[1] ?? ''}`;
    this.#subject = subject;
  }

  add(text: string): void {
    this.#line++;
    const line = text.trim();
    if (line === '' || line.startsWith('#')) return;
    const call = parseCall(line);
    if (!call)
      this.unreadable = { count: this.unreadable.count + 1, firstLine: this.unreadable.firstLine || this.#line };
    else if (this.#isWanted(call)) this.#count(call);
  }

  /** Throws if the lines had no call to cover, or mixed the calls of several callers. */
  finish(): void {
    const callers = sorted(this.#callers).map(quote).join(', ');
    if (this.#subject === undefined && this.#callers.size > 1)
      throw invalid(`the log has calls by ${callers}; name the subject`);
    if (this.kinds.size + this.unknown.size > 0) return;
    if (this.#callers.size > 0) throw invalid(`the log has no call by ${quote(this.#subject)}, only by ${callers}`);
    const cause =
      this.unreadable.count > 0
        ? `line ${this.unreadable.firstLine} is neither METHOD URL nor a line of an access.log`
        : 'it is empty';
    throw invalid(`there is no call to cover: ${cause}`);
  }

  /** A log also has the files of the web interface, which need no privilege. */
  #isWanted({ subject, url }: LoggedCall): boolean {
    if (subject === undefined) return true;
    if (subject === '-' || !url.startsWith(this.#basePath)) return false;
    if (this.#callers.size < MOST_NAMED) this.#callers.add(subject);
    return subject === (this.#subject ?? subject);
  }

  #count(call: LoggedCall): void {
    if (call.status === 403) this.refused++;
    const key = `${call.method} ${call.url} ${call.params ? JSON.stringify(call.params) : ''}`;
    let counter = this.#byUrl.get(key);
    if (!counter) {
      counter = this.#kindOf(call) ?? this.#unknownLike(call);
      if (this.#byUrl.size === MOST_REMEMBERED) this.#byUrl.clear();
      this.#byUrl.set(key, counter);
    }
    counter.count++;
  }

  #kindOf({ method, url, params: more }: LoggedCall): Kind | undefined {
    const match = tolerantly(() => this.#router.match(method, url, more));
    if (!match) return undefined;
    const { endpoint } = match;
    const [requirement, names] = this.#requirementOf(endpoint);
    const values = JSON.stringify(Object.fromEntries(names.map((name) => [name, match.params[name]])));
    const key = `${endpoint.method} ${endpoint.path} ${values}`;
    // The values are parsed anew, or each would keep a whole chunk of the input alive.
    const kind = this.kinds.get(key) ?? { endpoint, requirement, params: JSON.parse(values), count: 0 };
    this.kinds.set(key, kind);
    return kind;
  }

  #requirementOf(endpoint: Endpoint): [Requirement, string[]] {
    let known = this.#requirements.get(endpoint);
    if (!known) {
      const requirement = within(printable(endpoint.path), () =>
        parsePermissions(knownPermissions(endpoint), this.#catalog),
      );
      known = [requirement, parametersOf(requirement)];
      this.#requirements.set(endpoint, known);
    }
    return known;
  }

  /** Numbers and task ids are blanked, so that like calls are named once. */
  #unknownLike({ method, url }: LoggedCall): { count: number } {
    const [path = ''] = url.replace(/^https?:\/\/[^/]*/, '').split(/[?#&;=]|%3F/i, 1);
    const name = printable(`${method} ${path.replace(/\/(?:\d+|UPID[^/]*)(?=\/|$)/g, '/*').slice(0, 200)}`);
    const key = this.unknown.has(name) || this.unknown.size < MOST_NAMED ? name : OTHERS;
    const counter = this.unknown.get(key) ?? { count: 0 };
    this.unknown.set(key, counter);
    return counter;
  }
}

/** A URL that is malformed, or contradicts itself, reaches no endpoint. */
function tolerantly<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof PermtreeError) return undefined;
    throw error;
  }
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-file', message);
}
