import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { AnthropicStandIn } from '../anthropic/anthropic.ts';
import { jsonReply, type Reply, type Request, signatureScope, startServer } from '../http.ts';
import { relay } from './relay.ts';

const MODEL_ROUTE =
  /^\/v1\/projects\/([^/]+)\/locations\/([^/]+)\/publishers\/anthropic\/models\/(.+):streamRawPredict$/;
const ACCOUNT_ROUTE = /^\/v1\/projects\/-\/serviceAccounts\/(.+):generateAccessToken$/;

export const GOOGLE = {
  projectId: 'acme-reviews',
  provider: 'projects/123456/locations/global/workloadIdentityPools/assay/providers/aws',
  serviceAccount: 'assay@acme-reviews.iam.gserviceaccount.com',
};
const AUDIENCE = `//iam.googleapis.com/${GOOGLE.provider}`;

const SignedCall = z.object({
  url: z.string().regex(/^https:\/\/sts\.[\w-]+\.amazonaws\.com\/?\?Action=GetCallerIdentity&/),
  headers: z.array(z.object({ key: z.string(), value: z.string() })),
});

export interface VertexOptions {
  /** Plays the pool's condition on an AWS access key id, or on the text of an OIDC token. Default: any. */
  trusts?(subject: string): boolean;
  /** Whether an organisation policy allows them. Default false, as it is in a new project. */
  structuredOutputs?: boolean;
}

/** The access key that signed a call to GetCallerIdentity for this pool. Google would send the call; this only reads it. */
function signerOf(subjectToken: string): string | undefined {
  const call = SignedCall.safeParse(JSON.parse(decodeURIComponent(subjectToken))).data;
  const headers = new Headers(call?.headers.map(({ key, value }): [string, string] => [key, value]));
  if (headers.get('x-goog-cloud-target-resource') !== AUDIENCE) return undefined;
  const { key: signer, service } = signatureScope(headers.get('authorization'));
  if (service !== 'sts') return undefined;
  // A role's key is worthless without its session's token.
  return signer?.startsWith('ASIA') && !headers.has('x-amz-security-token') ? undefined : signer;
}

/** Vertex AI in front of the Anthropic stand-in, with Google's token exchange and its tokens for service accounts. */
export async function startVertex(anthropic: Pick<AnthropicStandIn, 'url' | 'apiKey'>, options: VertexOptions = {}) {
  const invoked: { region: string; model: string; caller: string }[] = [];
  const tokens = new Map<string, string>();
  let surchargeUsd = 0;
  const issue = (caller: string) => {
    const token = `stand-in-${randomUUID()}`;
    tokens.set(token, caller);
    return token;
  };

  function exchange(form: URLSearchParams): Reply {
    const refuse = (error: string, error_description: string) => jsonReply(400, { error, error_description });
    if (form.get('grant_type') !== 'urn:ietf:params:oauth:grant-type:token-exchange') {
      return refuse('unsupported_grant_type', 'Invalid value for "grant_type".');
    }
    if (form.get('audience') !== AUDIENCE) return refuse('invalid_target', 'The pool or provider does not exist.');
    const given = form.get('subject_token') ?? '';
    const subject = form.get('subject_token_type')?.endsWith(':aws4_request') ? signerOf(given) : given;
    if (!subject) return refuse('invalid_grant', 'The given AWS request is not valid.');
    if (options.trusts?.(subject) === false) {
      return refuse('unauthorized_client', 'The given credential is rejected by the attribute condition.');
    }
    return jsonReply(200, { access_token: issue(subject), token_type: 'Bearer', expires_in: 3600 });
  }

  async function answer({ path, headers, body }: Request): Promise<Reply> {
    if (path === '/v1/token') return exchange(new URLSearchParams(body.toString()));
    const [, project, region = '', model = ''] = MODEL_ROUTE.exec(decodeURIComponent(path)) ?? [];
    // A streaming method puts its error in a list.
    const refuse = (code: number, message: string) =>
      jsonReply(code, model ? [{ error: { code, message } }] : { error: { code, message } });
    const caller = tokens.get(headers.authorization?.replace('Bearer ', '') ?? '');
    if (!caller) return refuse(401, 'Request had invalid authentication credentials.');

    const account = ACCOUNT_ROUTE.exec(decodeURIComponent(path))?.[1];
    if (account === GOOGLE.serviceAccount) {
      return jsonReply(200, { accessToken: issue(account), expireTime: new Date(Date.now() + 3_600_000) });
    }
    if (account) return refuse(403, "Permission 'iam.serviceAccounts.getAccessToken' denied on resource.");
    if (!model) return refuse(404, `${path} is not served here.`);
    if (project !== GOOGLE.projectId) {
      return refuse(403, `Permission 'aiplatform.endpoints.predict' denied on resource 'projects/${project}'.`);
    }
    if (/-\d{8}$/.test(model)) return refuse(404, `Publisher Model ${model} was not found.`);

    const relayed = await relay(anthropic, model.replace('@', '-'), body, ({ output_config }) =>
      output_config?.format && !options.structuredOutputs
        ? 'Organization Policy constraint constraints/vertexai.allowedPartnerModelFeatures violated.'
        : undefined,
    );
    if ('refusal' in relayed) return refuse(relayed.status, relayed.refusal);
    invoked.push({ region, model, caller });
    if (region !== 'global') surchargeUsd += relayed.listUsd / 10;
    return { status: 200, headers: { 'content-type': 'text/event-stream' }, body: relayed.stream };
  }

  const { url, stop } = await startServer(answer);
  return {
    /** With the `/v1` that each of Google's addresses ends in. */
    url: `${url}/v1`,
    invoked,
    /** What regions other than `global` have added to the bill of the Anthropic stand-in. */
    surchargeUsd: () => surchargeUsd,
    stop,
  };
}
