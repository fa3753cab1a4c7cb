import { type Command, Option } from 'commander';
import { sortedById } from '../../../base/order.js';
import { PLAIN_WORDING, type Policy, viewOf, type Wording } from '../../../core/index.js';
import { commitChanges } from '../commit.js';
import { parseInput } from '../input.js';
import { type Invocation, type Streams, usageError } from '../invocation.js';
import { listItems } from '../options.js';
import { addTableOptions, print, tableStyle } from '../output/format.js';
import { formatCell } from '../output/records.js';
import { formatTable } from '../output/table.js';
import { openSource } from '../source.js';

type Inline = Partial<Omit<Policy, 'id' | 'conditions'>> & { readonly conditions?: string };

const COLUMNS = ['id', 'effect', 'subjects', 'roles', 'privileges', 'paths', 'conditions', 'comment'] as const;

/** `policy add`, `policy delete` and `policy list`. */
export function addPolicy(program: Command, { streams }: Invocation): void {
  const policy = program.command('policy').description('allow or deny by time, address or second factor');

  policy
    .command('add')
    .argument('<file|id>', "a YAML or JSON file of policies, or '-'; or, with --effect, the new policy's name")
    .description('add the policies in a file, or one that the options describe')
    .addOption(new Option('--effect <effect>', 'a deny beats everything').choices(['allow', 'deny']))
    .option('--subjects <list>', "users, tokens, @groups, or '*'", listItems)
    .option('--roles <list>', 'also whoever has one of these roles on the path', listItems)
    .option('--privileges <list>', "privileges, in which '*' is any text", listItems)
    .option('--paths <list>', "globs, such as '/vms/**'", listItems)
    .option('--conditions <yaml>', "such as '{ mfa: false }'")
    .option('--comment <text>', 'a comment')
    .action(async (operand: string, inline: Inline, command: Command) => {
      const policies = await readPolicies(operand, inline, streams);
      const changes = policies.map((each) => ({ ...each, op: 'addPolicy' }) as const);
      await commitChanges(command, streams, changes);
    });

  policy
    .command('delete <id...>')
    .description('delete policies')
    .action(async (ids: string[], _options, command: Command) => {
      const changes = ids.map((id) => ({ op: 'removePolicy', id }) as const);
      await commitChanges(command, streams, changes);
    });

  addTableOptions(policy.command('list'))
    .description('list the policies')
    .action(async (_options, command: Command) => {
      const {
        policies: { table },
        wording,
      } = viewOf((await openSource(command, streams)).engine);
      const policies = sortedById(Array.from(table.records(), ({ source }) => source));
      const rows = policies
        .map((each) => withDisplayNames(each, wording))
        .map((each) => COLUMNS.map((column) => [each[column]].flat().map(formatCell).join('\n')));
      await print(command, streams, {
        text: () => formatTable(COLUMNS, rows, tableStyle(command)),
        data: () => policies,
      });
    });
}

/** `policy` with names in place of ids. A policy that a system generated gets a comment that says what it stands for. */
function withDisplayNames(policy: Policy, wording: Wording): Policy {
  const { id, subjects, privileges, paths, comment } = policy;
  return {
    ...policy,
    subjects: subjects?.map(wording.subject),
    privileges: privileges.filter(wording.isShown),
    paths: paths.map((path) =>
      typeof path === 'string' && !path.includes('*') && wording !== PLAIN_WORDING ? wording.path(path) : path,
    ),
    comment: wording.policy(id) ?? comment,
  };
}

async function readPolicies(operand: string, inline: Inline, streams: Streams): Promise<Policy[]> {
  if (Object.keys(inline).length === 0) {
    return parseInput(operand, streams, (await import('../../../document/parse.js')).parsePolicies);
  }
  if (inline.effect === undefined) throw usageError('give --effect allow or --effect deny, or a file and no options');
  if (inline.conditions === undefined) return [{ id: operand, ...inline } as Policy];
  // Empty conditions, as from an unset shell variable, would make an allow unconditional.
  const [conditions, extra] = (await import('../../../base/yaml.js')).parseYaml(inline.conditions);
  if (conditions === undefined || extra) throw usageError("--conditions takes one mapping, such as '{ mfa: false }'");
  return [{ id: operand, ...inline, conditions } as Policy];
}
