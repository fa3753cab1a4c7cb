import { type Command, Option } from 'commander';
import { sortedById } from '../../base/order.js';
import { invalidPath, normalForm } from '../../engine/path.js';
import type { Policy } from '../../engine/policies/policy.js';
import type { Rules } from '../../engine/rules.js';
import { stateOf } from '../../engine.js';
import { parseInput } from '../input.js';
import { type Invocation, misuse, type Streams } from '../invocation.js';
import { addTableOptions, print, styleOf } from '../output/format.js';
import { cellOf } from '../output/records.js';
import { formatTable } from '../output/table.js';
import { adding, openSource, sourceOf } from '../source.js';
import { changeStore } from '../store.js';

type Inline = Partial<Omit<Policy, 'id' | 'conditions'>> & { readonly conditions?: string };

const COLUMNS = ['id', 'effect', 'subjects', 'roles', 'privileges', 'paths', 'conditions', 'comment'] as const;

/** `policy add`, `policy delete` and `policy list`. */
export function addPolicy(program: Command, { streams }: Invocation): void {
  const policy = program.command('policy').description('allow or deny by time, address or second factor');
  const list = (more: string, earlier: string[] = []): string[] => [
    ...earlier,
    ...more.split(/[,;\s]+/).filter(Boolean),
  ];

  policy
    .command('add')
    .argument('<file|id>', "a YAML or JSON file of policies, or '-'; or, with --effect, the new policy's name")
    .description('add the policies in a file, or one that the options describe')
    .addOption(new Option('--effect <effect>', 'a deny beats everything').choices(['allow', 'deny']))
    .option('--subjects <list>', "users, tokens, @groups, or '*'", list)
    .option('--roles <list>', 'also whoever has one of these roles on the path', list)
    .option('--privileges <list>', "privileges, in which '*' is any text", list)
    .option('--paths <list>', "globs, such as '/vms/**'", list)
    .option('--conditions <yaml>', "such as '{ mfa: false }'")
    .option('--comment <text>', 'a comment')
    .action(async (operand: string, inline: Inline, command: Command) => {
      const policies = await policiesFrom(operand, inline, streams);
      await changeStore(command.optsWithGlobals(), streams, async (store) => {
        const changes = adding(policies, await sourceOf({ engine: store.engine }));
        for (const change of changes)
          if (change.op === 'addPolicy') requireKnownPaths(change, store.replica.state.rules);
        return store.commit(changes);
      });
    });

  policy
    .command('delete <id...>')
    .description('delete policies')
    .action(async (ids: string[], _options, command: Command) => {
      const changes = ids.map((id) => ({ op: 'removePolicy', id }) as const);
      await changeStore(command.optsWithGlobals(), streams, (store) => store.commit(changes));
    });

  addTableOptions(policy.command('list'))
    .description('list the policies')
    .action(async (_options, command: Command) => {
      const { table } = stateOf((await openSource(command, streams)).engine).policies;
      const policies = sortedById(Array.from(table.records(), ({ source }) => source));
      const rows = policies.map((each) => COLUMNS.map((column) => [each[column]].flat().map(cellOf).join('\n')));
      await print(command, streams, { text: () => formatTable(COLUMNS, rows, styleOf(command)), data: () => policies });
    });
}

async function policiesFrom(operand: string, inline: Inline, streams: Streams): Promise<Policy[]> {
  if (Object.keys(inline).length === 0) {
    return parseInput(operand, streams, (await import('../../document/parse.js')).parsePolicies);
  }
  if (inline.effect === undefined) throw misuse('give --effect allow or --effect deny, or a file and no options');
  if (inline.conditions === undefined) return [{ id: operand, ...inline } as Policy];
  // Empty conditions, as from an unset shell variable, would make an allow unconditional.
  const [conditions, extra] = (await import('../../base/yaml.js')).parseYaml(inline.conditions);
  if (conditions === undefined || extra) throw misuse("--conditions takes one mapping, such as '{ mfa: false }'");
  return [{ id: operand, ...inline, conditions } as Policy];
}

/** A deny on `/pools/dev` would deny nothing. The part of each glob before its first `*` must be a path of the model. */
function requireKnownPaths({ paths }: Policy, rules: Rules): void {
  // Where paths are declared, the engine itself refuses a glob that fits none.
  for (const glob of Array.isArray(paths) && !rules.declared ? paths : []) {
    const fixed = typeof glob === 'string' ? normalForm(glob.replace(/[^/]*\*.*/s, '')) : '/';
    const problem = fixed === '/' ? undefined : rules.newPathProblem(fixed);
    if (problem !== undefined) throw invalidPath(glob, problem);
  }
}
