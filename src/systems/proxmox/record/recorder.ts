// Turns requests and their outcomes into lines.

import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { builtInSpec } from '../../../api-spec/packaged.js';
import { Router } from '../../../api-spec/router.js';
import { openBody } from './body.js';
import { apiFormat, type Call, isCall, parseRequest, scrubbedLine } from './call.js';
import { GuestNotes, type RecorderOptions } from './guests.js';
import { note } from './line.js';
import { watchReply } from './reply.js';
import { findOwnTask } from './tasks.js';

/** A request that may now go to the upstream. */
export interface PendingCall {
  readonly body: Readable;
  /** Writes the call as soon as `answer` shows how it went. */
  watch(answer: IncomingMessage): void;
  /** Writes the call, the first time only. There is no status if the client leaves before the answer. */
  end(status?: number): void;
}

/** Writes the lines of one run. */
export class Recorder {
  readonly #router = new Router(builtInSpec());
  readonly #ownTasks = new Set<string>();
  readonly #guests: GuestNotes;
  readonly #options: RecorderOptions;
  #count = 0;

  constructor(options: RecorderOptions) {
    this.#options = options;
    this.#guests = new GuestNotes(options);
  }

  /** How many calls are written. */
  get count(): number {
    return this.#count;
  }

  /** Reads the body and notes the guest, before `request` is passed on. Undefined if the client leaves meanwhile. */
  async admit(request: IncomingMessage): Promise<PendingCall | undefined> {
    const { method = '', url = '', headers } = request;
    if (!isCall(method, url)) return { body: request, watch: () => {}, end: () => {} };
    const body = await openBody(request, headers).catch(() => undefined);
    if (!body) return undefined;
    // An upload's fields are known only once it has passed.
    const callByNow = (): Call => parseRequest(this.#router, method, url, body.params());
    await this.#guests.before(callByNow(), headers);
    let isWritten = false;
    const end = (status?: number, unknownNames: readonly string[] = []): void => {
      const call = callByNow();
      // A name that the host does not know may be the rest of a password whose `&` or `;` is not escaped.
      const given = call.given.filter((name) => !unknownNames.includes(name));
      // Of a multipart body only the names are read, which is enough only for an upload.
      const isWhole =
        call.isWhole && (!/^multipart/i.test(headers['content-type'] ?? '') || call.path.endsWith('/upload'));
      if (!isWritten) this.#write({ ...call, given, isWhole }, headers, status);
      isWritten = true;
    };
    return { body: body.stream, watch: (answer) => watchReply(answer, apiFormat(url), end), end };
  }

  #write(call: Call, client: IncomingHttpHeaders, status = 0): void {
    const hasFailed = status >= 400;
    if (!hasFailed) this.#guests.after(call);
    const task = findOwnTask(call.path, client);
    const notes = [
      task !== undefined && !this.#ownTasks.has(task) && `own-task ${task}`,
      hasFailed && `status ${status}`,
      !call.isWhole && 'unread',
    ].filter((text) => text !== false);
    if (task !== undefined) this.#ownTasks.add(task);
    this.#options.write([...notes.map(note), scrubbedLine(call)]);
    this.#count++;
  }
}
