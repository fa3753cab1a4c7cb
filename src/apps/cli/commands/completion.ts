// Each shell's script asks `permtree complete` for the candidates, so it never goes out of date.

import { Argument, type Command, type Option } from 'commander';
import { sorted } from '../../../base/order.js';
import { type EngineView, viewOf } from '../../../core/index.js';
import { isUrl } from '../input.js';
import type { Invocation, Streams } from '../invocation.js';
import { findSubcommand, matchOptions, optionScopes } from '../normalize-args.js';
import { readSource, type SourceOptions } from '../source.js';

/** Bash splits words at `@`, so its script splits the line itself, and returns only what follows the last break. */
const SCRIPTS = {
  bash: `_permtree() {
  local line=\${COMP_LINE:0:COMP_POINT} words candidate
  local current=\${2//\\\\/}
  read -a words <<< "$line"
  [[ $line == *' ' ]] && words+=('')
  local typed=\${words[\${#words[@]}-1]}
  COMPREPLY=()
  while IFS= read -r candidate; do
    COMPREPLY+=("$(printf %q "\${candidate:\${#typed}-\${#current}}")")
  done < <(permtree complete -- "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _permtree permtree
`,
  zsh: `#compdef permtree
_permtree() {
  local -a candidates=(\${(f)"$(permtree complete -- "\${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  compadd -a candidates || _files
}
if [[ $funcstack[1] == _permtree ]]; then _permtree; else compdef _permtree permtree; fi
`,
  fish: `complete -c permtree -a '(permtree complete -- (commandline -opc)[2..] (commandline -ct | string collect --allow-empty) 2>/dev/null)'
`,
};

/** The names that fit each operand and option. */
const NAMES: readonly [RegExp, (view: EngineView) => Iterable<string>][] = [
  [/^(?:userid|users)$/, ({ users, wording }) => Array.from(users.ids(), wording.subject)],
  [/^subject$/, ({ callers, wording }) => Array.from(callers.keys(), wording.subject)],
  [/^tokens$/, ({ tokens, wording }) => Array.from(tokens.ids(), wording.subject)],
  [
    /^(?:groupid|groups)$/,
    ({ groups, wording }) => Array.from(groups.ids(), (id) => wording.subject(`@${id}`).slice(1)),
  ],
  [/^(?:roleid|roles)$/, ({ roles }) => roles.ids()],
  [/^poolid$/, ({ pools }) => pools.ids()],
  [/^priv(?:s|ileges?)$/, ({ model, wording }) => model.privileges.filter(wording.isShown)],
];

/** `completion`, and the hidden command behind it. */
export function addCompletion(program: Command, { streams }: Invocation): void {
  program
    .command('completion')
    .addArgument(new Argument('<shell>').choices(Object.keys(SCRIPTS)))
    .description('print a completion script, as for: source <(permtree completion bash)')
    .action((shell: keyof typeof SCRIPTS) => void streams.stdout.write(SCRIPTS[shell]));

  program.command('complete [word...]', { hidden: true }).action(async (words: string[]) => {
    const typed = words.pop() ?? '';
    const fitting = [...(await candidatesAfter(program, words, typed, streams))].filter((each) =>
      each.startsWith(typed),
    );
    streams.stdout.write(
      sorted(fitting)
        .map((candidate) => `${candidate}\n`)
        .join(''),
    );
  });
}

async function candidatesAfter(
  program: Command,
  words: readonly string[],
  typed: string,
  streams: Streams,
): Promise<Iterable<string>> {
  let [command, operands] = [program, 0];
  let awaited: Option | undefined;
  const given: Record<string, string> = {};
  for (const word of words) {
    const [, name, value] = /^--?([^=]+)(?:=(.*))?$/.exec(word) ?? [];
    const [option] = awaited ? [awaited] : name ? matchOptions(command, name) : [];
    const inner = findSubcommand(command, word);
    if (option) given[option.name()] = awaited ? word : (value ?? '');
    else if (inner) command = inner;
    else operands++;
    awaited = !awaited && value === undefined && option?.required ? option : undefined;
  }
  if (!awaited && typed.startsWith('-'))
    return optionScopes(command)
      .flat()
      .flatMap(({ long }) => long ?? []);
  if (!awaited && command.commands.length > 0)
    return command
      .createHelp()
      .visibleCommands(command)
      .map((each) => each.name());

  const last = command.registeredArguments.at(-1);
  const slot = awaited ?? command.registeredArguments[operands] ?? (last?.variadic ? last : undefined);
  const [, namesIn] = NAMES.find(([pattern]) => pattern.test(slot?.name() ?? '')) ?? [];
  if (!namesIn || command.name() === 'import' || given.config === '-' || isUrl(given.config ?? ''))
    return slot?.argChoices ?? [];
  const options = {
    store: given.config ? undefined : given.store,
    model: given.model,
    pve: given.pve,
    config: given.config ? [given.config] : undefined,
  } as SourceOptions;
  return readSource(options, streams).then(
    ({ engine }) => namesIn(viewOf(engine)),
    () => [],
  );
}
