// Writes api/command-line.md from the texts that `permtree help` prints.

import type { Argument, Command, Option } from 'commander';

const INTRODUCTION = `# Commands and options

\`npm run api\` makes this page from the program. [Command line](../docs/command-line.md) explains what the commands share.`;

/** Every command with its arguments and options, in Markdown. An option that several commands share is described once. */
export function commandReference(program: Command): string {
  const help = program.createHelp();
  const describeArgument = (argument: Argument) => `- \`${argument.name()}\`: ${help.argumentDescription(argument)}`;
  const describeOption = (option: Option) => `- \`${option.flags}\`: ${help.optionDescription(option)}`;
  const visibleOptions = (command: Command) => command.options.filter((option) => !option.hidden);
  const leaves = (command: Command): Command[] =>
    command.commands.length === 0
      ? [command]
      : command.commands.filter((inner) => help.visibleCommands(command).includes(inner)).flatMap(leaves);

  const commands = leaves(program);
  const descriptions = commands.flatMap(visibleOptions).map(describeOption);
  const shared = new Set(descriptions.filter((text) => descriptions.filter((other) => other === text).length > 4));
  const isShared = (option: Option) => shared.has(describeOption(option));

  const section = (command: Command): string[] => {
    const options = visibleOptions(command);
    const sharedNames = options.filter(isShared).map((option) => `\`${option.long}\``);
    const items = [
      ...command.registeredArguments.filter((argument) => argument.description).map(describeArgument),
      ...options.filter((option) => !isShared(option)).map(describeOption),
      ...(sharedNames.length > 0 ? [`- [Shared options](#shared-options): ${sharedNames.join(', ')}`] : []),
    ];
    const usage = help.commandUsage(command).replace(' [options]', '');
    return [`### \`${usage}\``, command.description(), items.join('\n')];
  };

  const blocks = [
    INTRODUCTION,
    '## Global options',
    visibleOptions(program).map(describeOption).join('\n'),
    '## Shared options',
    [...shared].join('\n'),
    '## Commands',
    ...commands.flatMap(section),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
