// `filter` and expressions, against `can` on the same questions.

import type { Decision, Permissions, ProxmoxPrivilege } from 'permtree';
import { permtree } from '../baselines/permtree.js';
import { race } from '../race.js';
import { atLeast, atMost, duration, type Row } from '../report.js';
import { type World, worldOf } from '../worlds.js';

interface Call {
  readonly subject: string;
  readonly params: { readonly vmid: number };
  readonly endpoint: {
    readonly permissions: Permissions<ProxmoxPrivilege>;
    readonly decide: (subject: string, params: Call['params']) => Decision;
  };
}

const SIZES = ['small', 'medium', 'large'] as const;

export async function* filters(): AsyncIterable<Row> {
  for (const size of SIZES) {
    const { engine, vms, queries } = worldOf(size);
    const asked = queries.slice(0, Math.ceil(500_000 / vms.length));
    const operations = asked.length * vms.length;
    const time = await race({
      filter: { operations, run: () => asked.map(({ subject, privilege }) => engine.filter(subject, vms, privilege)) },
      can: {
        operations,
        run: () => asked.map(({ subject, privilege }) => vms.filter((path) => engine.can(subject, path, privilege))),
      },
    });
    yield {
      measure: `\`filter\` over all VMs, speed over \`can\` (${size})`,
      ...(await time.ratio('can', 'filter', atLeast(1, 2))),
      detail: `${duration(time.of('filter'))} a path against ${duration(time.of('can'))}`,
    };
  }
}

export async function* expressions(): AsyncIterable<Row> {
  for (const size of SIZES) {
    const world = worldOf(size);
    const { engine, queries } = world;
    const endpoints = new Map(
      Array.from(new Set(queries.map((query) => query.privilege)), (privilege) => {
        const permissions: Permissions<ProxmoxPrivilege> = { check: ['perm', '/vms/{vmid}', [privilege]] };
        return [privilege, { permissions, decide: engine.compile(permissions) }];
      }),
    );
    const calls = queries.flatMap(({ subject, path, privilege }): Call | [] => {
      const endpoint = endpoints.get(privilege);
      return endpoint ? { subject, params: { vmid: Number(path.slice('/vms/'.length)) }, endpoint } : [];
    });
    const operations = queries.length;
    const ours = permtree(world);
    const time = await race({
      can: { operations, run: () => ours.answer(queries) },
      compiled: { operations, run: () => decideCompiled(calls) },
      authorize: { operations, run: () => decideByAuthorize(engine, calls) },
    });
    yield {
      measure: `A compiled \`perm\` expression, time over \`can\` (${size})`,
      ...(await time.ratio('compiled', 'can', atMost(2, 1.3))),
      detail: `${duration(time.of('compiled'))} against ${duration(time.of('can'))}; by \`authorize\` ${duration(time.of('authorize'))}`,
    };
  }
}

/** The last decision is returned, so that the compiler cannot skip building the refusals. */
function decideCompiled(calls: readonly Call[]): Decision | undefined {
  let decision: Decision | undefined;
  for (const { subject, params, endpoint } of calls) decision = endpoint.decide(subject, params);
  return decision;
}

function decideByAuthorize(engine: World['engine'], calls: readonly Call[]): Decision | undefined {
  let decision: Decision | undefined;
  for (const { subject, params, endpoint } of calls) decision = engine.authorize(subject, endpoint.permissions, params);
  return decision;
}
