import type { AuthClient } from 'google-auth-library';
import { ConnectionSetupError } from '../network/fetch.ts';

/** A workload identity pool that trusts an AWS role. */
export interface Federation {
  /** `projects/NUMBER/locations/global/workloadIdentityPools/POOL/providers/PROVIDER` */
  provider: string;
  /** The address of a service account to act as. */
  serviceAccount?: string;
  stsUrl?: string;
  iamCredentialsUrl?: string;
}

const SCOPES = ['https://www.googleapis.com/auth/cloud-platform'];

/** In a bundle that is split, a CommonJS package has only its default export. */
const library = async () => (await import('google-auth-library')).default;

/** Google's own way to find AWS credentials knows only EC2, so the AWS SDK finds those of a Fargate task for it. */
async function federated(federation: Federation): Promise<AuthClient> {
  const {
    provider,
    serviceAccount,
    stsUrl = 'https://sts.googleapis.com/v1',
    iamCredentialsUrl = 'https://iamcredentials.googleapis.com/v1',
  } = federation;
  const [{ AwsClient }, { defaultProvider }] = await Promise.all([
    library(),
    import('@aws-sdk/credential-provider-node'),
  ]);
  const credentials = defaultProvider();
  return new AwsClient({
    audience: `//iam.googleapis.com/${provider}`,
    subject_token_type: 'urn:ietf:params:aws:token-type:aws4_request',
    token_url: `${stsUrl}/token`,
    service_account_impersonation_url:
      serviceAccount && `${iamCredentialsUrl}/projects/-/serviceAccounts/${serviceAccount}:generateAccessToken`,
    scopes: SCOPES,
    aws_security_credentials_supplier: {
      getAwsRegion: async () => process.env.AWS_REGION ?? 'us-east-1',
      async getAwsSecurityCredentials() {
        const { accessKeyId, secretAccessKey, sessionToken } = await credentials();
        return { accessKeyId, secretAccessKey, token: sessionToken };
      },
    },
  });
}

/** What gets and renews the tokens for Vertex AI. */
export async function googleClient(projectId: string, federation: Federation | undefined): Promise<AuthClient> {
  if (federation) return federated(federation);
  const { GoogleAuth } = await library();
  // Told the project, the library does not go looking for one.
  return new GoogleAuth({ projectId, scopes: SCOPES }).getClient().catch((cause: unknown) => {
    // Not the library's words, which may quote the file.
    throw new ConnectionSetupError(
      'There are no usable Google credentials. Name their file in GOOGLE_APPLICATION_CREDENTIALS, or run "gcloud auth application-default login".',
      { cause },
    );
  });
}
