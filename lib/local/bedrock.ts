import { createServer } from 'node:http';
import { crc32 } from 'node:zlib';
import type { AnthropicStandIn } from './anthropic/anthropic.ts';
import { close, jsonReply, listen, type Reply, type Request, serve } from './http.ts';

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

/** Bedrock's runtime endpoint, in front of the Anthropic stand-in. `allows` plays IAM. */
export async function startBedrock(
  anthropic: Pick<AnthropicStandIn, 'url' | 'apiKey'>,
  allows: (accessKeyId: string, modelId: string) => boolean = () => true,
) {
  const invoked: string[] = [];

  async function answer({ path, headers, body }: Request): Promise<Reply> {
    const refuse = (status: number, message: string) => jsonReply(status, { message });
    const modelId = decodeURIComponent(ROUTE.exec(path)?.[1] ?? '');
    if (!modelId) return refuse(404, 'The requested operation is not recognized.');
    const signer = /^AWS4-HMAC-SHA256 Credential=([^/]+)\/\d+\/[\w-]+\/bedrock\//.exec(
      headers.authorization ?? '',
    )?.[1];
    if (!signer || !allows(signer, modelId)) return refuse(403, `Not authorized to invoke ${modelId}.`);
    const model = /^(?:\w+\.)?anthropic\.(.+)/.exec(modelId)?.[1];
    if (!model) return refuse(400, 'The provided model identifier is invalid.');
    const { anthropic_version: version, ...request } = JSON.parse(body.toString()) as Record<string, unknown>;
    const extra = ['cache_control', 'model', 'stream'].find((key) => key in request);
    if (extra) return refuse(400, `${extra}: Extra inputs are not permitted`);

    invoked.push(modelId);
    const response = await fetch(`${anthropic.url}/v1/messages`, {
      method: 'POST',
      headers: { 'x-api-key': anthropic.apiKey, 'anthropic-version': String(version ?? '') },
      body: JSON.stringify({ ...request, model, stream: true }),
    });
    const text = await response.text();
    if (!response.ok) return refuse(response.status, JSON.parse(text).error.message);
    const frames = (text.match(/(?<=^data: ).*/gm) ?? []).map(frame);
    return {
      status: 200,
      headers: { 'content-type': 'application/vnd.amazon.eventstream' },
      body: Buffer.concat(frames),
    };
  }

  const server = createServer();
  serve(server, answer);
  return { url: await listen(server), invoked, stop: () => close(server) };
}
