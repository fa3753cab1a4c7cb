// Races the servers of one process, by the time that each takes for a request.
//
// V8 compiles each process a little differently, which moves such a ratio by more than the noise within one does. So each
// round has a new process. In it the servers take many short turns, which lets all meet the same noise.

import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { bytesOf, Client, type Request } from './load-generator.js';
import { type Lane, Race } from './race.js';
import { quantile } from './timing.js';

/** A script, and its arguments. It sends its parent the URL of each server, by name. */
export type Program = readonly [script: string, ...args: string[]];

/** Both in nanoseconds. */
interface Showing {
  readonly perRequest: number;
  readonly p99: number;
}

const ROUNDS = 7;
const WARM_UP_TURNS = 60;
const TURNS = 100;
const REQUESTS_A_TURN = 500;

export async function whileServing<Name extends string, T>(
  [script, ...args]: Program,
  use: (urls: Record<Name, string>, child: ChildProcess) => Promise<T>,
): Promise<T> {
  const child = fork(script, args);
  const exited = once(child, 'exit');
  try {
    const failed = exited.then(() => Promise.reject(new Error(`${script} ended before it served`)));
    const [urls] = await Promise.race([once(child, 'message'), failed]);
    return await use(urls, child);
  } finally {
    child.kill();
    await exited;
  }
}

/** `tails` has each round's p99 latency in nanoseconds, and grows with the race. */
export async function raceServers<Name extends string>(
  program: Program,
  names: readonly Name[],
  requests: readonly Request[],
): Promise<{ time: Race<Name>; tails: Record<Name, number[]> }> {
  const bytes = requests.map(bytesOf);
  const rounds: Map<Name, Showing>[] = [];
  const [lanes, tails] = [{} as Record<Name, Lane>, {} as Record<Name, number[]>];
  for (const name of names) {
    tails[name] = [];
    lanes[name] = async (round) => {
      rounds[round] ??= await whileServing(program, (urls: Record<Name, string>) => takeTurns(urls, names, bytes));
      const { perRequest, p99 } = rounds[round].get(name) as Showing;
      tails[name].push(p99);
      return perRequest;
    };
  }
  return { time: await Race.run(lanes, ROUNDS, 0), tails };
}

/** All of a server's turns count, those that meet a garbage collection too. */
async function takeTurns<Name extends string>(
  urls: Record<Name, string>,
  names: readonly Name[],
  requests: readonly Buffer[],
): Promise<Map<Name, Showing>> {
  const entrants = await Promise.all(
    names.map(async (name) => ({ name, client: await Client.open(urls[name]), ms: 0, latencies: [] as number[] })),
  );
  for (let turn = -WARM_UP_TURNS; turn < TURNS; turn++) {
    const first = ((WARM_UP_TURNS + turn) * REQUESTS_A_TURN) % (requests.length - REQUESTS_A_TURN);
    const part = requests.slice(first, first + REQUESTS_A_TURN);
    for (const entrant of entrants.reverse()) {
      const start = performance.now();
      const latencies = await entrant.client.send(part);
      if (turn < 0) continue;
      entrant.ms += performance.now() - start;
      entrant.latencies.push(...latencies);
    }
  }
  for (const { client } of entrants) client.close();
  return new Map(
    entrants.map(({ name, ms, latencies }) => [
      name,
      { perRequest: (ms * 1e6) / latencies.length, p99: quantile(latencies, 0.99) * 1e6 },
    ]),
  );
}
