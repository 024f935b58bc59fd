import { crc32 } from 'node:zlib';
import type { AnthropicStandIn } from '../anthropic/anthropic.ts';
import { ACCOUNT } from '../aws/account/names.ts';
import { jsonReply, type Reply, type Request, signatureScope, startServer } from '../http.ts';
import { relay } from './relay.ts';

const ROUTE = /^\/model\/([^/]+)\/invoke-with-response-stream$/;

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}
const withChecksum = (...parts: Buffer[]) => Buffer.concat([...parts, uint32(crc32(Buffer.concat(parts)))]);

/** One message of AWS's event stream. 7 marks a header's value as a string. */
function frame(event: string): Buffer {
  const headers = Buffer.concat(
    Object.entries({ ':message-type': 'event', ':event-type': 'chunk' }).map(([name, value]) =>
      Buffer.from([name.length, ...Buffer.from(name), 7, 0, value.length, ...Buffer.from(value)]),
    ),
  );
  const payload = Buffer.from(JSON.stringify({ bytes: Buffer.from(event).toString('base64') }));
  return withChecksum(
    withChecksum(uint32(16 + headers.length + payload.length), uint32(headers.length)),
    headers,
    payload,
  );
}

export interface BedrockOptions {
  /** Plays IAM. */
  allows?(accessKeyId: string, modelId: string): boolean;
  /** Whether a key may use the Marketplace, which the account's first call to each model needs. Default: any. */
  maySubscribe?(accessKeyId: string): boolean;
  /** Default true. */
  structuredOutputs?: boolean;
}

/** Bedrock's runtime endpoint, in front of the Anthropic stand-in. It sends neither pings nor Retry-After. */
export async function startBedrock(anthropic: Pick<AnthropicStandIn, 'url' | 'apiKey'>, options: BedrockOptions = {}) {
  const invoked: string[] = [];
  const subscribed = new Set<string>();
  let surchargeUsd = 0;

  async function answer({ path, headers, body }: Request): Promise<Reply> {
    const refuse = (status: number, message: string) => jsonReply(status, { message });
    const modelId = decodeURIComponent(ROUTE.exec(path)?.[1] ?? '');
    if (!modelId) return refuse(404, 'The requested operation is not recognized.');
    const { key: signer, service } = signatureScope(headers.authorization);
    if (!signer || service !== 'bedrock' || options.allows?.(signer, modelId) === false) {
      return refuse(
        403,
        `User: arn:aws:sts::${ACCOUNT}:assumed-role/${signer} is not authorized to invoke ${modelId}.`,
      );
    }
    const [, profile, model] = /^(?:([\w-]+)\.)?anthropic\.(.+)/.exec(modelId) ?? [];
    if (!model) return refuse(400, 'The provided model identifier is invalid.');
    if (!profile) {
      const advice = 'Retry your request with the ID or ARN of an inference profile that contains this model.';
      return refuse(400, `Invocation of model ID ${modelId} with on-demand throughput isn’t supported. ${advice}`);
    }
    if (!subscribed.has(model) && options.maySubscribe?.(signer) === false) {
      const actions = 'AWS Marketplace actions (aws-marketplace:ViewSubscriptions, aws-marketplace:Subscribe)';
      return refuse(403, `Model access is denied: the role is not authorized to perform the required ${actions}.`);
    }
    subscribed.add(model);

    if ('stream' in JSON.parse(body.toString())) return refuse(400, 'stream: Extra inputs are not permitted');
    const relayed = await relay(anthropic, model, body, ({ output_config }) =>
      options.structuredOutputs === false && output_config?.format
        ? 'output_config.format: Extra inputs are not permitted'
        : undefined,
    );
    if ('refusal' in relayed) return refuse(relayed.status, relayed.refusal);
    invoked.push(modelId);
    if (profile !== 'global') surchargeUsd += relayed.listUsd / 10;
    const events = (relayed.stream.match(/(?<=^data: ).*/gm) ?? []).filter((data) => JSON.parse(data).type !== 'ping');
    return {
      status: 200,
      headers: { 'content-type': 'application/vnd.amazon.eventstream' },
      body: Buffer.concat(events.map(frame)),
    };
  }

  return {
    ...(await startServer(answer)),
    invoked,
    /** What regional profiles have added to the bill of the Anthropic stand-in. */
    surchargeUsd: () => surchargeUsd,
  };
}
