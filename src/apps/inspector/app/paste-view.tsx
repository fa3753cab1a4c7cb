import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { NO_CAUSE, topicsIn } from '../../../analysis/pasted.js';
import { answerAll, type PasteReport } from '../../../analysis/report.js';
import { page } from '../../../analysis/text/layout.js';
import type { ApiSpec } from '../../../api-spec/api-spec.js';
import { PermtreeError } from '../../../base/errors.js';
import { nameOf, type Who } from '../../../core/index.js';
import { Commands } from './commands.js';
import { FurtherGroups, groupsOf, whoIn } from './further-groups.js';
import { Name } from './name.js';
import { attempt, Problem } from './problem.js';
import type { Scene } from './selection.js';
import { SubjectSearch } from './subject-search.js';

/** The built-in list of endpoints, which the build puts here. */
declare const BUILT_IN_API: ApiSpec;

/** The text may hold a secret, so unlike all else that is selected it stays out of the URL. */
export function PasteView(scene: Scene): JSX.Element {
  const { world, selection, context } = scene;
  const [text, setText] = useState('');
  const { value: who, problem: unknown } = useMemo(
    () => attempt(() => (selection.subject ? whoIn(world, selection.subject, selection.groups) : undefined)),
    [world, selection.subject, selection.groups],
  );
  const { value: report, problem } = useMemo(
    () => attempt(() => (who && text.trim() !== '' ? reportOn(text, who, scene) : undefined)),
    [text, who, world, context],
  );
  return (
    <section class="paste">
      <div class="bar">
        <SubjectSearch placeholder="Who was refused?" world={world} />
      </div>
      <h2>
        {who ? <Name text={world.names.subject(nameOf(who))} /> : 'Choose who was refused'}{' '}
        {who && !world.view.callers.has(nameOf(who)) && <small>not stored</small>}
      </h2>
      {who && <FurtherGroups world={world} subject={nameOf(who)} groups={groupsOf(who)} />}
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
      <Problem message={unknown ?? problem} />
      <section aria-label="Answer" aria-live="polite">
        {report && <pre class="answer">{page(report.lines)}</pre>}
        <Commands lines={report?.fix?.commands ?? []} />
      </section>
    </section>
  );
}

function reportOn(text: string, subject: Who, { world, context }: Scene): PasteReport {
  const topics = topicsIn(text);
  if (topics.length === 0) throw new PermtreeError('invalid-argument', NO_CAUSE);
  const { engine, userCfg, host, api: spec = BUILT_IN_API } = world;
  return answerAll(topics, { engine, subject, spec, options: { context, userCfg, host } });
}
