import type { Command } from 'commander';
import type { Streams } from '../invocation.js';
import type { Answer } from '../output/format.js';

/** What a command prints, and whether that is a denial or a finding. */
export interface Verdict extends Answer {
  readonly isNo: boolean;
}

export type Inquiry = (command: Command, streams: Streams) => Promise<Verdict>;
