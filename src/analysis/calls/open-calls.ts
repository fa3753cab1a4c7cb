import { type ApiSpec, formatEndpoint, leastPermissions } from '../../api-spec/api-spec.js';
import { describeFilter } from '../../api-spec/notes.js';
import { within } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import {
  type Context,
  type Engine,
  parsePermissions,
  UNNAMED_ID,
  UNNAMED_UUID,
  viewOf,
  type Who,
} from '../../core/index.js';
import { withStoredSubject } from '../stored-subject.js';
import { describeEndpoint, handlersFor } from './call-checks.js';
import { type Sample, Sampler } from './samples.js';

/** An endpoint whose declared check a subject can pass. */
export interface OpenCall {
  readonly endpoint: string;
  /** Whether it passes for every object, or for some. */
  readonly reach: 'all' | 'some';
  /** For `some`, parameters with which it passes. `*` is any object that the config does not name. */
  readonly example?: Readonly<Record<string, string>>;
  /** Whether the handler may still refuse a call. `explainCall` decides a particular call. */
  readonly checksMore: boolean;
  /** What else the handler checks or filters. */
  readonly notes: readonly string[];
}

/** The endpoints of `spec` that are open to `subject`. */
export function openCalls(engine: Engine, spec: ApiSpec, subject: Who, context?: Context): OpenCall[] {
  return withStoredSubject(engine, subject, (name) => openTo(engine, spec, name, context));
}

function openTo(engine: Engine, spec: ApiSpec, subject: string, context: Context | undefined): OpenCall[] {
  const view = viewOf(engine);
  const sampler = new Sampler(view, subject, context);
  const handlers = handlersFor(view.model, spec);
  return spec.endpoints.flatMap((listed): OpenCall | [] => {
    const { doubt, cut, filters = [], ...endpoint } = describeEndpoint(listed, handlers, view.model);
    const permissions = leastPermissions(endpoint);
    const { test } = within(printable(formatEndpoint(endpoint)), () => parsePermissions(permissions, view.catalog));
    const samples = typeof test === 'string' ? [{}] : sampler.samplesFor(test);
    const passing = samples.filter((sample) => engine.authorize(subject, permissions, sample, context).allowed);
    const [example] = passing;
    if (!example) return [];
    const reach =
      passing.length === samples.length
        ? ({ reach: 'all' } as const)
        : ({ reach: 'some', example: withWildcards(example) } as const);
    const notes = [doubt, cut, ...filters.map(describeFilter)].filter((note) => note !== undefined);
    return { endpoint: formatEndpoint(endpoint), ...reach, checksMore: doubt !== undefined, notes };
  });
}

function withWildcards(sample: Sample): Sample {
  return Object.fromEntries(
    Object.entries(sample).map(([name, value]) => [
      name,
      value.replace(UNNAMED_UUID, '*').replace(UNNAMED_ID, '*').replace('//', '/'),
    ]),
  );
}
