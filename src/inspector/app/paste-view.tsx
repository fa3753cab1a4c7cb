import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { type Answer, answer, NO_CAUSE, topicsIn } from '../../analysis/pasted.js';
import { page } from '../../analysis/text/layout.js';
import type { ApiSpec } from '../../api-spec/api-spec.js';
import { PermtreeError } from '../../base/errors.js';
import { Commands } from './commands.js';
import { whoIn } from './further-groups.js';
import { Name } from './name.js';
import { attempt, Problem } from './problem.js';
import { Search } from './search.js';
import type { Scene, Selection } from './selection.js';

/** The built-in list of endpoints, which the build puts here. */
declare const BUILT_IN_API: ApiSpec;

const choose = (subject: string): Selection => ({ subject, privilege: undefined });

/** The text may hold a secret, so unlike all else that is selected it stays out of the URL. */
export function PasteView(scene: Scene): JSX.Element {
  const { world, selection, context } = scene;
  const [text, setText] = useState('');
  const { value: answers = [], problem } = useMemo(
    () => attempt(() => answersTo(text, scene)),
    [text, world, context, selection.subject, selection.groups],
  );
  return (
    <section class="paste">
      <div class="bar">
        <Search
          label="User or token"
          placeholder="Who was refused?"
          names={world.callers}
          describe={(name) => world.describe(name)}
          textOf={world.names.subject}
          takesAny
          selectionOf={choose}
        />
      </div>
      <h2>{selection.subject ? <Name text={selection.subject} /> : 'Choose who was refused'}</h2>
      <label>
        An error, a line of access.log, or a call
        <textarea
          rows={5}
          spellcheck={false}
          placeholder="PUT /nodes/n1/qemu/100/config memory=4096"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
      </label>
      <Problem message={problem} />
      <section aria-label="Answer" aria-live="polite">
        {answers.map((each, at) => (
          <AnswerCard key={at} {...each} />
        ))}
      </section>
    </section>
  );
}

/** In the command's own words. */
function AnswerCard({ lines, fix }: Answer): JSX.Element {
  return (
    <>
      <pre class="answer">{page(lines)}</pre>
      <Commands lines={fix?.commands ?? []} />
    </>
  );
}

function answersTo(text: string, { world, selection, context }: Scene): Answer[] {
  if (text.trim() === '' || !selection.subject) return [];
  const topics = topicsIn(text);
  if (topics.length === 0) throw new PermtreeError('invalid-argument', NO_CAUSE);
  const { engine, userCfg, host, api: spec = BUILT_IN_API } = world;
  const subject = whoIn(world, selection.subject, selection.groups);
  return topics.map((topic) => answer(topic, { engine, subject, spec, options: { context, userCfg, host } }));
}
