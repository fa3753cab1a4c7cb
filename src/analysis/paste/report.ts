import { type EngineView, tryChanges, viewOf } from '../../core/index.js';
import { applyBatch } from '../../system-api/batch.js';
import { dryRunWorld } from '../../system-api/installation.js';
import type { Fix } from '../fix/fix.js';
import { fixLines } from '../text/diagnosis.js';
import { type AnswerOptions, answerTopic, type Topic, type TopicAnswer } from './answers.js';

/** The answers to a pasted text. */
export interface PasteReport {
  /** One for each topic, on the config as it is. Their own fixes may conflict with each other. */
  readonly answers: readonly TopicAnswer[];
  /** The answers, and then the fix. */
  readonly lines: readonly string[];
  readonly fix?: Fix;
}

/** Answers each of `topics`, and gives one script that ends every refusal that a script can end. */
export function answerAll(topics: readonly Topic[], input: AnswerOptions): PasteReport {
  const answers = topics.map((topic) => answerTopic(topic, input));
  const fix = answers.length === 1 ? answers[0]?.fix : combinedFix(topics, input);
  const ending = fix ? fixLines(fix, viewOf(input.engine).wording) : [];
  return { answers, lines: [...answerLines(answers), ...ending], fix };
}

/** The lines of `answers`, with an empty line between two answers. */
export function answerLines(answers: readonly TopicAnswer[]): string[] {
  return answers.flatMap(({ lines }) => ['', ...lines]).slice(1);
}

/** Each topic's fix is planned with the earlier fixes applied. No fix takes a privilege away, so none undoes another. */
function combinedFix(
  topics: readonly Topic[],
  input: AnswerOptions,
  earlier: readonly Fix[] = [],
  at = 0,
): Fix | undefined {
  const topic = topics[at];
  if (!topic) return earlier.length > 0 ? concatenate(earlier, remainingRefusals(topics, input)) : undefined;
  const { fix } = answerTopic(topic, input);
  if (!fix) return combinedFix(topics, input, earlier, at + 1);
  return withFix(viewOf(input.engine), fix, () => combinedFix(topics, input, [...earlier, fix], at + 1));
}

/** What `observe` sees with `fix` applied. It is undone afterwards. */
function withFix<T>(view: EngineView, { changes, worldChanges }: Fix, observe: () => T): T {
  if (!worldChanges) return tryChanges(view, changes, observe);
  return dryRunWorld(view, () => applyBatch(view, worldChanges), observe);
}

function remainingRefusals(topics: readonly Topic[], input: AnswerOptions): string[] {
  return (
    topics
      .map((topic) => (topic.kind === 'pool' ? undefined : answerTopic(topic, input)))
      // The answer about a missing pool is always no, even once the script has added the pool.
      .flatMap((each) => (each && !each.allowed ? `Afterwards, still: ${each.lines[0]}` : []))
  );
}

function concatenate(fixes: readonly Fix[], notes: readonly string[]): Fix {
  const worldChanges = fixes.flatMap((fix) => fix.worldChanges ?? []);
  return {
    changes: fixes.flatMap((fix) => fix.changes),
    ...(worldChanges.length > 0 && { worldChanges }),
    commands: fixes.flatMap((fix) => fix.commands),
    alsoGrants: fixes.flatMap((fix) => fix.alsoGrants),
    notes: [...new Set([...fixes.flatMap((fix) => fix.notes), ...notes])],
  };
}
