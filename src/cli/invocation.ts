/** The streams of one run of the command. */
export interface Streams {
  readonly stdin: AsyncIterable<Uint8Array>;
  readonly stdout: { write(text: string): unknown };
  readonly stderr: { write(text: string): unknown };
}

export const EXIT = { ok: 0, denied: 1, error: 2 } as const;

/** One run of the command. A command sets `status` if its answer is no. */
export interface Invocation {
  readonly streams: Streams;
  status: number;
}
