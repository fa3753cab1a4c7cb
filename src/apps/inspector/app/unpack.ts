// The page's one script. It unpacks the inspector, which is a third of the size when gzipped, and starts it.

/** The inspector's script, gzipped, in base64. The build puts it here. */
declare const PACKED: string;
declare const trustedTypes: { createPolicy(name: string, rules: ScriptPolicy): ScriptPolicy } | undefined;

interface ScriptPolicy {
  createScript(text: string): string;
}

/** The page's policy lets a script run only if it has the inspector's hash. */
async function unpack(): Promise<void> {
  const bytes = Uint8Array.from(atob(PACKED), (character) => character.charCodeAt(0));
  const text = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text();
  const plain: ScriptPolicy = { createScript: () => text };
  const policy = typeof trustedTypes === 'undefined' ? plain : trustedTypes.createPolicy('inspector', plain);
  const script = document.createElement('script');
  script.text = policy.createScript(text);
  document.body.append(script);
}

unpack().catch((error: Error) => document.body.append(`The inspector cannot start in this browser: ${error.message}`));
