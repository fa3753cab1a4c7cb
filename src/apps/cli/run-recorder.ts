// Runs `permtree record` until a signal stops it.

import { setTimeout as sleep } from 'node:timers/promises';
import { within } from '../../base/errors.js';
import { type Origin, parseOrigin } from '../../base/origin.js';
import { printable } from '../../base/quote.js';
import { shellLine } from '../../base/shell.js';
import { describeFailure } from '../../systems/proxmox/record/failure.js';
import { RecordingProxy } from '../../systems/proxmox/record/proxy.js';
import { Recording } from '../../systems/proxmox/record/recording.js';
import { inputName, withFileName } from './input.js';
import { type Streams, usageError, warn } from './invocation.js';
import { nextSignal } from './signals.js';
import { readKeyPair, readTrust, type TlsOptions, type TrustOptions } from './tls.js';

/** How long requests under way may take after a signal. A second signal cuts that short. */
const GRACE_MS = 10_000;

interface RecordOptions extends TlsOptions, TrustOptions {
  readonly upstream: string;
  readonly output: string;
  readonly port: number;
}

/** `record`. */
export async function record(options: RecordOptions, streams: Streams): Promise<void> {
  const { output } = options;
  if (output === '-') throw usageError('--output takes a file, since standard output has the address');
  const upstream = await readUpstream(options, streams);
  const https = await readKeyPair(options, streams);
  let recording: Recording | undefined;
  let loss: string | undefined;
  const write = (lines: readonly string[]): void => {
    try {
      if (loss === undefined) recording?.write(lines);
    } catch (error) {
      // The proxy keeps running, because stopping would leave the client's work half done.
      loss = `${inputName(output)}: ${describeFailure(error as Error)}; the recording is incomplete`;
      warn(streams, [loss]);
    }
  };
  const proxy = new RecordingProxy({ upstream, https, write, warn: (message) => warn(streams, [message]) });
  let deadline: Promise<unknown> = Promise.resolve();
  try {
    // Listening comes first, so that a port in use does not truncate an earlier recording.
    const url = await proxy.listen(options.port);
    recording = openRecording(output);
    const signal = nextSignal();
    streams.stdout.write(`Point the client at ${url} in place of ${upstream.url.origin}. Stop with Ctrl-C.\n`);
    await signal;
    deadline = Promise.race([nextSignal(), sleep(GRACE_MS, undefined, { ref: false })]);
  } finally {
    await proxy.close(deadline);
    recording?.close();
  }
  if (loss !== undefined) throw usageError(loss);
  streams.stdout.write(formatSummary(proxy.count, output));
}

/** The URL may end in `/api2/json`, because clients are often configured with that form. */
async function readUpstream(options: RecordOptions, streams: Streams): Promise<Origin> {
  const trust = await readTrust(options, streams);
  const upstream = within('--upstream', () => parseOrigin(options.upstream, trust));
  const { pathname, search, origin } = upstream.url;
  if (/^(?:\/api2\/json)?\/?$/.test(pathname + search)) return upstream;
  throw usageError(`--upstream: each request keeps its own path and query, so give only ${origin}`);
}

function openRecording(file: string): Recording {
  try {
    return new Recording(file);
  } catch (error) {
    throw withFileName(error, file);
  }
}

function formatSummary(count: number, output: string): string {
  if (count === 0) return 'No call was recorded.\n';
  const next = printable(shellLine(['permtree', 'least-privilege', output]));
  return `Recorded ${count} ${count === 1 ? 'call' : 'calls'}. For the least that they need, run:\n  ${next}\n`;
}
