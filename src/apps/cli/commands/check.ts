import type { Command } from 'commander';
import { addContextOptions, readContext } from '../context.js';
import { EXIT, type Invocation } from '../invocation.js';
import { addFormatOption, print } from '../output/format.js';
import { openSource } from '../source.js';
import { addGroupsOption, readSubject } from '../subject.js';
import { undecidedReasons } from '../undecided.js';

/** `check`. */
export function addCheck(program: Command, invocation: Invocation): void {
  addFormatOption(addContextOptions(addGroupsOption(program.command('check <subject> <path> <privilege...>'))))
    .description('exit with 0 if a user or token holds all the privileges on a path, and with 1 if not')
    .action(async (subject: string, path: string, privileges: string[], _options, command: Command) => {
      const source = await openSource(command, invocation.streams);
      const { engine, pathOf, privilegeOf } = source;
      const context = readContext(command);
      const who = readSubject(command, engine, subject);
      const meant = pathOf(path);
      const answers = privileges.map((typed) => engine.explain(who, meant, privilegeOf(typed, meant), context));
      const missing = answers.filter((answer) => !answer.allowed).map((answer) => answer.privilege);
      const [doubt] = await undecidedReasons(
        source,
        who,
        answers.flatMap((answer) => (answer.allowed ? answer.path : [])),
      );
      const lines = answers.map(({ allowed, message }) =>
        !allowed ? `DENIED  ${message}\n` : doubt ? `UNDECIDED ${message}. ${doubt}\n` : `ALLOWED ${message}\n`,
      );
      const status = missing.length > 0 ? EXIT.denied : doubt ? EXIT.undecided : EXIT.ok;
      await print(command, invocation.streams, {
        text: () => [...new Set(lines)].join(''),
        data: () => ({ allowed: status === EXIT.ok, missing, ...(status === EXIT.undecided && { undecided: true }) }),
      });
      invocation.status = status;
    });
}
