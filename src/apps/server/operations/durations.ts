import { append } from '../../../base/multimap.js';

const NAME = 'permtree_request_duration_seconds';

/** In seconds: from a decision in memory to a write that waits for the lock. */
const BOUNDS = [0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, Number.POSITIVE_INFINITY];

interface Series {
  readonly method: string;
  readonly status: number;
  /** By bucket, and not yet cumulative. */
  readonly counts: number[];
  sum: number;
}

/**
 * A Prometheus histogram. prom-client's own validates and hashes its labels anew for each request, even through `labels()`,
 * which takes longer than the decision that it would time.
 */
export class Durations {
  readonly #byRoute = new Map<string, Series[]>();

  add(method: string, route: string, status: number, seconds: number): void {
    let series = this.#byRoute.get(route)?.find((each) => each.status === status && each.method === method);
    if (!series) {
      series = { method, status, counts: BOUNDS.map(() => 0), sum: 0 };
      append(this.#byRoute, route, series);
    }
    const bucket = BOUNDS.findIndex((bound) => seconds <= bound);
    series.counts[bucket] = (series.counts[bucket] ?? 0) + 1;
    series.sum += seconds;
  }

  render(): string {
    const lines = [`# HELP ${NAME} The time taken to answer requests`, `# TYPE ${NAME} histogram`];
    for (const [route, all] of this.#byRoute) {
      for (const { method, status, counts, sum } of all) {
        const labels = `method="${method}",route=${JSON.stringify(route)},status="${status}"`;
        let total = 0;
        for (const [bucket, bound] of BOUNDS.entries()) {
          total += counts[bucket] ?? 0;
          lines.push(`${NAME}_bucket{${labels},le="${Number.isFinite(bound) ? bound : '+Inf'}"} ${total}`);
        }
        lines.push(`${NAME}_sum{${labels}} ${sum}`, `${NAME}_count{${labels}} ${total}`);
      }
    }
    return `${lines.join('\n')}\n`;
  }
}
