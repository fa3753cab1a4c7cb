import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Store } from '../../../store/store.js';

/** All servers share the process's metrics, because their monitor of the event loop cannot be stopped. */
let processMetrics: Registry | undefined;

/** No label holds a name or a URL, so the metrics tell nothing of the config, and cannot grow without bound. */
export class Metrics {
  readonly contentType = Registry.PROMETHEUS_CONTENT_TYPE;
  readonly #registry = new Registry();
  readonly durations = new Histogram({
    name: 'permtree_request_duration_seconds',
    help: 'The time taken to answer requests',
    labelNames: ['method', 'route', 'status'],
    // From a decision in memory to a write that waits for the lock.
    buckets: [0.0001, 0.0005, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [this.#registry],
  });
  readonly #signIns: Counter;
  /** Plain numbers, because a batch counts ten thousand times. */
  readonly #decisions = { permit: 0, deny: 0 };

  constructor(store: Store) {
    const registers = [this.#registry];
    const decisions = this.#decisions;
    this.#signIns = new Counter({
      name: 'permtree_sign_ins_total',
      help: 'Attempts to get a ticket',
      labelNames: ['outcome'],
      registers,
    });
    new Counter({
      name: 'permtree_decisions_total',
      help: 'AuthZEN evaluations',
      labelNames: ['decision'],
      registers,
      collect(): void {
        this.reset();
        for (const [decision, count] of Object.entries(decisions)) this.inc({ decision }, count);
      },
    });
    const gauge = (name: string, help: string, read: () => number): Gauge =>
      new Gauge({
        name,
        help,
        registers,
        collect(): void {
          this.set(read());
        },
      });
    gauge('permtree_store_revision', 'The revision that this process decides by', () => store.revision);
    gauge('permtree_store_stale', '1 while the store cannot confirm that it is current', () => Number(store.stale));
  }

  countSignIn(admitted: boolean): void {
    this.#signIns.inc({ outcome: admitted ? 'success' : 'failure' });
  }

  countDecision(permitted: boolean): void {
    if (permitted) this.#decisions.permit++;
    else this.#decisions.deny++;
  }

  render(): Promise<string> {
    if (!processMetrics) {
      processMetrics = new Registry();
      collectDefaultMetrics({ register: processMetrics });
    }
    return Registry.merge([this.#registry, processMetrics]).metrics();
  }
}
