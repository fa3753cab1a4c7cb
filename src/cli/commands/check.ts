import type { Command } from 'commander';
import { addContextOptions, contextOf } from '../context.js';
import { EXIT, type Invocation } from '../invocation.js';
import { addFormatOption, print } from '../output/format.js';
import { openSource } from '../source.js';
import { addGroupsOption, whoOf } from '../subject.js';

/** `check`. */
export function addCheck(program: Command, invocation: Invocation): void {
  addFormatOption(addContextOptions(addGroupsOption(program.command('check <subject> <path> <privilege...>'))))
    .description('exit with 0 if a user or token holds all the privileges on a path, else with 1')
    .action(async (subject: string, path: string, privileges: string[], _options, command: Command) => {
      const { engine, pathOf, privilegeOf } = await openSource(command, invocation.streams);
      const context = contextOf(command);
      const who = whoOf(command, engine, subject);
      const meant = pathOf(path);
      const answers = privileges.map((typed) => engine.explain(who, meant, privilegeOf(typed, meant), context));
      const missing = answers.filter((answer) => !answer.allowed).map((answer) => answer.privilege);
      const allowed = missing.length === 0;
      const lines = answers.map((answer) => `${answer.allowed ? 'ALLOWED' : 'DENIED '} ${answer.message}\n`);
      await print(command, invocation.streams, {
        text: () => [...new Set(lines)].join(''),
        data: () => ({ allowed, missing }),
      });
      if (!allowed) invocation.status = EXIT.denied;
    });
}
