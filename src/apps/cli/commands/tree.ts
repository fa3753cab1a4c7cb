import type { Command } from 'commander';
import type { Change, EngineView } from '../../../core/index.js';
import { findInstallation } from '../../../system-api/installation.js';
import { namesOf } from '../../../system-api/naming.js';
import { type Invocation, warn } from '../invocation.js';
import { changeStore } from '../store.js';

/** `tree move` and `tree remove`. */
export function addTree(program: Command, { streams }: Invocation): void {
  const commit = (command: Command, toChange: (...paths: string[]) => Change): Promise<void> =>
    changeStore(command.optsWithGlobals(), streams, async (store) => {
      const { pathOf } = namesOf(store.engine);
      const paths = command.args.map((typed) => store.replica.view.rules.paths.stored(pathOf(typed)));
      const [root = '/'] = paths;
      if (!findInstallation(store.replica.view) && isUnused(store.replica.view, root))
        warn(streams, [`no entry, link or policy names ${root}, or a path below it`]);
      await store.write(() => ({ changes: [toChange(...paths)] }));
    });

  const tree = program.command('tree').description('the entries, links and policies of a whole subtree');
  tree
    .command('move <from> <to>')
    .description('take them to another path, which must not be in use')
    .action((_from, _to, _options, command: Command) => commit(command, (from, to) => ({ op: 'move', from, to })));
  tree
    .command('remove <path>')
    .description('remove them, so that a new object of that name starts clean')
    .action((_path, _options, command: Command) => commit(command, (path) => ({ op: 'removeTree', path })));
}

function isUnused({ entries, links, policies }: EngineView, path: string): boolean {
  return entries.cellsUnder(path).length + links.touching(path).length + policies.byAnchor.under(path).size === 0;
}
