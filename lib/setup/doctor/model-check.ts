import type { Failure } from '../../findings/usage.ts';
import type { Probe } from '../../model/probe.ts';
import { type Deployment, TaskError } from '../deployment.ts';
import { type Diagnosis, fault, ok, skipped, warning } from './result.ts';

const names = (probes: Probe[]) => new Intl.ListFormat('en').format(probes.map(({ model }) => model));

const ALLOW_FORMAT: Record<string, string> = {
  vertex: 'Allow structured_outputs for them in the organisation policy vertexai.allowedPartnerModelFeatures.',
  bedrock: 'Nothing is needed. Assay uses the format once Bedrock takes it.',
  gateway: 'Have the gateway pass on output_config.',
};

function mendOf({ kind }: Failure, { provider, needsKey }: Deployment['model']): string {
  if (kind === 'access') {
    return needsKey ? 'Store a key: assay setup --model-key FILE' : 'Do as it says. The prop "model" has the settings.';
  }
  if (kind === 'spend-limit') {
    return `Add credit, or raise the limit, ${provider === 'anthropic' ? "in Anthropic's console" : 'at the provider'}.`;
  }
  if (['unavailable', 'deadline'].includes(kind)) {
    return "Try again in a few minutes. If it lasts, check the prop model.baseUrl and the provider's quota for the model.";
  }
  return 'Check that the provider offers this model, and that it streams and passes on thinking and output_config.';
}

export function judgeProbes(probes: Probe[], model: Deployment['model'], from: string): Diagnosis[] {
  const failures = new Map(probes.flatMap(({ failure }) => (failure ? [[failure.message, failure]] : [])));
  if (failures.size > 0) {
    return [...failures.values()].map((failure) => {
      const failed = names(probes.filter((probe) => probe.failure?.message === failure.message));
      return fault(`${failed}, asked from ${from}: ${failure.message}`, mendOf(failure, model));
    });
  }
  const answered = ok(`${names(probes)} answer in the form asked for, from ${from}.`);
  const plain = probes.filter(({ schemaInPrompt }) => schemaInPrompt);
  if (plain.length === 0) return [answered];
  const detail = `The output format is refused or dropped for ${names(plain)}. Reviews put the schema in the prompt, so more answers need a second try.`;
  return [answered, warning(detail, ALLOW_FORMAT[model.provider] ?? '')];
}

/** Anthropic's API knows its caller by the key. The others know a task by its role or its network, so a task asks. */
export async function checkModel({
  model,
  probeFromHere,
  probeFromTask,
}: Deployment): Promise<Diagnosis | Diagnosis[]> {
  if (model.provider === 'none') return skipped('This deployment has no model: reviews do only what code can do.');
  if (model.provider === 'anthropic') return judgeProbes(await probeFromHere(), model, 'this machine');
  if (!probeFromTask) return skipped(`Deploy the stack again, so that a task can try the ${model.provider} provider.`);
  try {
    return judgeProbes(await probeFromTask(), model, "the reviewer's task");
  } catch (error) {
    if (!(error instanceof TaskError)) throw error;
    return fault(error.message, 'See its log, and the stopped task in ECS. Its subnets need a way out.');
  }
}
