import type { ApiSpec } from '../../api-spec/api-spec.js';
import { formatEndpoint } from '../../api-spec/api-spec.js';
import { type CallText, Router, requireMatch } from '../../api-spec/router.js';
import { within } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import type { Engine, Who } from '../../core/index.js';
import type { ExplainOptions } from '../explain.js';
import { describeEndpoint, handlersFor } from './call-checks.js';
import type { CallDiagnosis } from './call-diagnosis.js';
import { diagnoseCall } from './diagnose.js';
import { logGaps } from './lines.js';

/** Why a call passes or fails, with all that is missing and the smallest fix. Throws if `spec` has no such endpoint. */
export function explainCall(
  engine: Engine,
  spec: ApiSpec,
  subject: Who,
  call: CallText,
  options: ExplainOptions = {},
): CallDiagnosis {
  const { endpoint: listed, params } = requireMatch(new Router(spec), call);
  const handlers = handlersFor(engine.model, spec);
  const endpoint = describeEndpoint(listed, handlers, engine.model);
  const input = { engine, endpoint, handlers, logGaps: logGaps(call), options };
  return within(printable(formatEndpoint(endpoint)), () => diagnoseCall(input, subject, params));
}

/** Whether the call passes every check that can be decided, while another check may still refuse it. */
export function isUndecided({ verdict }: Pick<CallDiagnosis, 'verdict'>): boolean {
  return verdict === 'handler-checks-more';
}
