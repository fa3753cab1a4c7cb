// Sample parameters for an expression: one sample for each distinct set of privileges that the subject holds on its
// paths.

import type { Filter } from '../../api-spec/api-spec.js';
import { decodeSegment } from '../../base/segment.js';
import { uniqueBy } from '../../base/unique.js';
import {
  authorize,
  byTreeOrder,
  type Context,
  type EngineView,
  fillTemplate,
  type Held,
  Holdings,
  knownPaths,
  type Params,
  parsePermissions,
  type Template,
  type Test,
  UNNAMED_ID,
  UNNAMED_UUID,
  userOfToken,
} from '../../core/index.js';

/** Values for an expression's parameters. */
export type Sample = Readonly<Record<string, string>>;

/** Builds and caches the samples for one subject. */
export class Sampler {
  readonly #view: EngineView;
  readonly #subject: string;
  readonly #heldOn: (path: string) => Held;
  readonly #byTemplate = new Map<string, Sample[]>();
  #known: string[] | undefined;

  constructor(view: EngineView, subject: string, context: Context | undefined) {
    this.#view = view;
    this.#subject = subject;
    this.#heldOn = new Holdings(view, context).of(subject);
  }

  /** Where two operands share a parameter, the values of each are tried for both. */
  samplesFor(test: Test): Sample[] {
    switch (test.kind) {
      case 'and':
      case 'or':
        return test.operands.map((operand) => this.samplesFor(operand)).reduce(crossProduct);
      case 'perm':
      case 'perm-modify':
        return test.template ? this.#pathSamples(test.template) : [{}];
      default:
        return this.#userSamples();
    }
  }

  #pathSamples(template: Template): Sample[] {
    const { head, holes, whole } = template;
    const literal = (text: string): string => text.replaceAll('.', '\\.');
    const source = literal(head) + holes.map(({ after }) => `(.+?)${literal(after)}`).join('');
    const key = `${source} ${holes.map(({ name }) => name)}`;
    const cached = this.#byTemplate.get(key);
    if (cached) return cached;

    const toSample = (values: readonly string[]): Sample =>
      Object.fromEntries(
        holes.map(({ name }, at) => [name, whole ? (values[at] ?? '') : decodeSegment(values[at] ?? UNNAMED_ID)]),
      );
    const pattern = new RegExp(`^${source}$`);
    this.#known ??= [...knownPaths(this.#view)].sort(byTreeOrder);
    const named = this.#known.flatMap((path) =>
      pattern.test(path) ? [toSample(pattern.exec(path)?.slice(1) ?? [])] : [],
    );
    const unnamed = whole
      ? this.#view.rules.listedPaths.map((path) => toSample([`${path}/${UNNAMED_ID}`]))
      : (this.#view.rules.declared ? unnamedValues(holes.length) : [[]]).map(toSample);
    const valid = [...named, ...unnamed].flatMap((sample) => {
      const path = fillTemplate(template, sample);
      return typeof path === 'string' ? { sample, path } : [];
    });
    // Below some paths another privilege replaces Permissions.Modify, so the path's start is part of the key.
    const samples = uniqueBy(valid, ({ path }) =>
      whole ? `${path.split('/', 3).with(-1, '')} ${this.#heldOn(path)}` : this.#heldOn(path),
    ).map(({ sample }) => sample);
    this.#byTemplate.set(key, samples);
    return samples;
  }

  /** The caller's own user, the superusers, and one member for each distinct set of privileges on a group. */
  #userSamples(): Sample[] {
    const { groups, subjects, model } = this.#view;
    const own = userOfToken(this.#subject) || this.#subject;
    const memberships = [...groups.ids()].flatMap((id) =>
      [own, ...subjects.membersOf(`@${id}`)].map((userid) => ({ userid, groups: id })),
    );
    const keyFor = ({ userid, groups: id }: (typeof memberships)[number]): string =>
      `${userid === own} ${userid.split('@').at(-1)} ${this.#heldOn(`/access/groups/${id}`)}`;
    const samples = this.#byTemplate.get('') ?? [
      ...[own, ...model.superusers].map((userid) => ({ userid })),
      ...uniqueBy(memberships, keyFor),
    ];
    this.#byTemplate.set('', samples);
    return samples;
  }
}

/** Each way to give `count` parameters a number or a UUID. */
function unnamedValues(count: number): string[][] {
  if (count === 0) return [[]];
  return unnamedValues(count - 1).flatMap((values) => [UNNAMED_ID, UNNAMED_UUID].map((id) => [...values, id]));
}

function crossProduct(left: readonly Sample[], right: readonly Sample[]): Sample[] {
  const pairs = left.flatMap((a) =>
    right.flatMap((b) => [
      { ...a, ...b },
      { ...b, ...a },
    ]),
  );
  return uniqueBy(pairs, (sample) => JSON.stringify(Object.entries(sample).sort()));
}

/** Whether all, some or none of a list's items pass its filter. */
export function visibleShare(
  { check }: Filter,
  view: EngineView,
  { subject, params, context }: { subject: string; params: Params; context: Context | undefined },
): 'all' | 'some' | 'none' {
  const required = parsePermissions({ check }, view.catalog);
  const { test } = required;
  const samples = typeof test === 'string' ? [] : new Sampler(view, subject, context).samplesFor(test);
  const passing = samples.filter(
    (sample) => authorize(view, subject, required, { ...sample, ...params }, context).allowed,
  );
  return passing.length === 0 ? 'none' : passing.length === samples.length ? 'all' : 'some';
}
