import type { ApiSpec } from '../../api-spec/api-spec.js';
import { PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import type { CallClassifier } from './classifier.js';
import { isNoCall, type LoggedCall, parseCall } from './lines.js';
import { LogCallers } from './log-callers.js';
import { NOTE_PREFIX, parseNote, type RecordingNote } from './recording-notes.js';
import type { Remark } from './replay.js';

/** These two limits bound the memory that a log can take. */
const MAX_CACHED_URLS = 20_000;
const MAX_REMARKS = 200;

const REASONS = {
  unknown: 'the API spec has no such endpoint',
  unread: 'the recording lacks some of its parameters',
  nameless: 'it was refused and logged with no user, and its address does not tell whose it is',
} as const;

/** Counts the calls in a stream of lines, by class. Its memory grows with the objects named, not with the calls. */
export class CallCounter {
  /** How many of the counted calls were refused. */
  refused = 0;
  /** The refused calls that were logged without a user, and attributed by their address. */
  readonly attributed: string[] = [];

  readonly #classifier: CallClassifier;
  readonly #callers: LogCallers;
  readonly #basePath: string;
  readonly #leftOut = new Map<string, Remark & { count: number }>();
  readonly #byUrl = new Map<string, { count: number }>();
  #unreadable = { count: 0, firstLine: 0 };
  #line = 0;
  /** The simulation's revision when `#byUrl` was filled. */
  #revision = 0;
  /** What the notes since the last call say about the next call. */
  #next: { status?: number; isUnread?: boolean } = {};

  /** With `subject`, only that caller's lines of a log count. */
  constructor(classifier: CallClassifier, spec: ApiSpec, subject: string | undefined) {
    this.#classifier = classifier;
    this.#callers = new LogCallers(subject);
    this.#basePath = `/${spec.basePath?.split('/')[1] ?? ''}`;
  }

  add(text: string): void {
    this.#line++;
    const line = text.trim();
    const isNote = line.startsWith(NOTE_PREFIX);
    if (line === '' || (line.startsWith('#') && !isNote)) return;
    const read = isNote ? parseNote(line) : parseCall(line);
    if (read) 'kind' in read ? this.#addNote(read) : this.#addCall(read);
    else if (!isNoCall(line))
      this.#unreadable = { count: this.#unreadable.count + 1, firstLine: this.#unreadable.firstLine || this.#line };
  }

  /** Remarks on the calls and lines that have no class. Throws if there was no call to cover, or callers were mixed. */
  finish(): Remark[] {
    const { attributed, ambiguous } = this.#callers.anonymousCalls();
    this.#callers.requireOneCaller(this.#isEmpty());
    for (const { call, count } of attributed) {
      this.#count(call, count);
      if (this.attributed.length < MAX_REMARKS) this.attributed.push(describeCall(call));
    }
    for (const { call, count } of ambiguous) this.#leaveOut(describeCall(call), REASONS.nameless).count += count;
    const { count, firstLine } = this.#unreadable;
    if (this.#isEmpty()) {
      const cause = count > 0 ? `line ${firstLine} is neither METHOD URL nor a line of an access.log` : 'it is empty';
      throw new PermtreeError('invalid-file', `there is no call to cover: ${cause}`);
    }
    return [
      ...this.#leftOut.values(),
      { endpoint: 'further calls', count: this.#callers.overflow, reason: REASONS.nameless },
      { endpoint: 'unreadable lines', count, reason: `the first is line ${firstLine}` },
    ].filter((remark) => remark.count > 0);
  }

  #isEmpty(): boolean {
    return this.#classifier.all().length + this.#leftOut.size === 0;
  }

  #addNote(note: RecordingNote): void {
    if (note.kind === 'guest') this.#classifier.simulation.learnGuest(note.id, note.guest);
    else if (note.kind === 'own-task') this.#classifier.simulation.ownTasks.add(note.task);
    else this.#next = { ...this.#next, ...(note.kind === 'status' ? { status: note.status } : { isUnread: true }) };
  }

  /** Skips a log's requests for the files of the web interface, which need no privilege. */
  #addCall(call: LoggedCall): void {
    const { status = call.status, isUnread } = this.#next;
    this.#next = {};
    if (call.subject !== undefined && !(call.url.startsWith(this.#basePath) && this.#callers.accept(call))) return;
    this.#count(status === call.status ? call : { ...call, status }, 1);
    if (isUnread) this.#leaveOut(describeCall(call), REASONS.unread).count++;
  }

  /** A log repeats its URLs, so their classes are cached until a call changes the host. */
  #count(call: LoggedCall, times: number): void {
    if (call.status === 403) this.refused += times;
    const { simulation } = this.#classifier;
    if (this.#byUrl.size === MAX_CACHED_URLS || this.#revision !== simulation.revision) this.#byUrl.clear();
    this.#revision = simulation.revision;
    const key = call.subject === undefined ? undefined : `${call.method} ${call.status} ${call.url}`;
    let counter = key === undefined ? undefined : this.#byUrl.get(key);
    if (!counter) {
      counter = this.#classifier.classify(call) ?? this.#leaveOut(describeCall(call), REASONS.unknown);
      if (key !== undefined) this.#byUrl.set(key, counter);
    }
    counter.count += times;
  }

  #leaveOut(name: string, reason: string): { count: number } {
    const isNamed = this.#leftOut.has(`${name} ${reason}`) || this.#leftOut.size < MAX_REMARKS;
    const endpoint = isNamed ? name : `further calls${reason === REASONS.unknown ? ' to unknown endpoints' : ''}`;
    const remark = this.#leftOut.get(`${endpoint} ${reason}`) ?? { endpoint, count: 0, reason };
    this.#leftOut.set(`${endpoint} ${reason}`, remark);
    return remark;
  }
}

/** The method and path. Numbers and task ids become `*`, so that similar calls share one remark. */
function describeCall({ method, url }: LoggedCall): string {
  const [path = ''] = url.replace(/^https?:\/\/[^/]*/, '').split(/[?#&;=]|%3F/i, 1);
  return printable(`${method} ${path.replace(/\/(?:\d+|UPID[^/]*)(?=\/|$)/g, '/*').slice(0, 200)}`);
}
