import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { NO_CAUSE, parseTopics } from '../../../analysis/paste/answers.js';
import { answerAll, type PasteReport } from '../../../analysis/paste/report.js';
import { joinLines } from '../../../analysis/text/layout.js';
import type { ApiSpec } from '../../../api-spec/api-spec.js';
import { PermtreeError } from '../../../base/errors.js';
import { nameOf, type Who } from '../../../core/index.js';
import { Commands } from './commands.js';
import { ExtraGroups, extraGroups, useSelectedSubject } from './extra-groups.js';
import { Name } from './name.js';
import { Problem, useAttempt } from './problem.js';
import type { ViewProps } from './selection.js';
import { SubjectSearch } from './subject-search.js';

/** The built-in list of endpoints, which the build puts here. */
declare const BUILT_IN_API: ApiSpec;

/** Explains a pasted error. The text may hold a secret, so unlike the selection it stays out of the URL. */
export function PasteView(props: ViewProps): JSX.Element {
  const { config, context } = props;
  const [text, setText] = useState('');
  const { value: who, problem: unknown } = useSelectedSubject(props);
  const { value: report, problem } = useAttempt(
    () => (who && text.trim() !== '' ? answerText(text, who, props) : undefined),
    [text, who, config, context],
  );
  return (
    <section class="paste">
      <div class="bar">
        <SubjectSearch placeholder="Who was refused?" config={config} />
      </div>
      <h2>
        {who ? <Name text={config.names.subject(nameOf(who))} /> : 'Choose who was refused'}{' '}
        {who && !config.view.callers.has(nameOf(who)) && <small>not stored</small>}
      </h2>
      {who && <ExtraGroups config={config} subject={nameOf(who)} groups={extraGroups(who)} />}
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
        {report && <pre class="answer">{joinLines(report.lines)}</pre>}
        <Commands lines={report?.fix?.commands ?? []} />
      </section>
    </section>
  );
}

function answerText(text: string, subject: Who, { config, context }: ViewProps): PasteReport {
  const topics = parseTopics(text);
  if (topics.length === 0) throw new PermtreeError('invalid-argument', NO_CAUSE);
  const { userCfg, host, api: spec = BUILT_IN_API } = config.source;
  return answerAll(topics, { engine: config.engine, subject, spec, options: { context, userCfg, host } });
}
