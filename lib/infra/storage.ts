import { Duration, RemovalPolicy, SecretValue } from 'aws-cdk-lib';
import { AttributeType, BillingMode, Table } from 'aws-cdk-lib/aws-dynamodb';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket } from 'aws-cdk-lib/aws-s3';
import { type ISecret, Secret, type SecretProps } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import { FOLDERS } from '../store/layout.ts';
import { acknowledge } from './acknowledge.ts';
import type { AssayProps } from './props.ts';

type Folder = keyof typeof FOLDERS;

/** All that outlives a run: the bucket, the table and the secrets. */
export class Storage extends Construct {
  readonly bucket: Bucket;
  readonly table: Table;
  readonly secrets: Record<'webhook' | 'app' | 'model' | 'trackers', ISecret>;
  /** The variables by which code finds the bucket and the table. */
  readonly environment: Record<string, string>;

  constructor(scope: Construct, id: string, { retentionDays = 90, modelKey, transcriptDays }: AssayProps) {
    super(scope, id);
    const removalPolicy = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE;
    this.bucket = new Bucket(this, 'Bucket', {
      encryption: BucketEncryption.S3_MANAGED,
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      lifecycleRules: [{ expiration: Duration.days(retentionDays) }],
      removalPolicy,
    });
    if (transcriptDays) {
      this.bucket.addLifecycleRule({ prefix: FOLDERS.transcripts, expiration: Duration.days(transcriptDays) });
    }
    // The construct's own `eventBridgeEnabled` would deploy a function to set this one flag.
    (this.bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
    acknowledge(this.bucket, { S1: "Only Assay's own roles use the bucket. CloudTrail data events can audit it." });

    this.table = new Table(this, 'Table', {
      partitionKey: { name: 'pk', type: AttributeType.STRING },
      sortKey: { name: 'sk', type: AttributeType.STRING },
      billingMode: BillingMode.PAY_PER_REQUEST,
      timeToLiveAttribute: 'expiresAt',
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy,
    });

    const empty = { secretStringValue: SecretValue.unsafePlainText('{}') };
    this.secrets = {
      webhook: this.#secret('WebhookSecret', {
        description: "The GitHub App's webhook secret",
        generateSecretString: { excludePunctuation: true, passwordLength: 48 },
      }),
      app: this.#secret('AppSecret', { description: 'The GitHub App, as {"appId", "privateKey"}', ...empty }),
      model: modelKey ?? this.#secret('ModelSecret', { description: 'The model key' }),
      trackers: this.#secret('TrackersSecret', { description: 'Tokens of Jira, Linear and Shortcut', ...empty }),
    };
    this.environment = { ASSAY_BUCKET: this.bucket.bucketName, ASSAY_TABLE: this.table.tableName };
  }

  grantFolders(grantee: IGrantable, { read, write }: { read: Folder[]; write: Folder[] }): void {
    const grant = (action: string, resourceArns: string[]) =>
      resourceArns.length > 0 && Grant.addToPrincipal({ grantee, actions: [action], resourceArns });
    const objectsIn = (folders: Folder[]) => folders.map((folder) => this.bucket.arnForObjects(`${FOLDERS[folder]}*`));
    grant('s3:GetObject', objectsIn(read));
    grant('s3:PutObject', objectsIn(write));
    // Without it, S3 answers 403 for a key that does not exist.
    grant('s3:ListBucket', [this.bucket.bucketArn]);
  }

  /** Allows `actions` on the items whose partition key matches one of `keys`. */
  grantItems(grantee: IGrantable, actions: string[], keys: string[]): void {
    Grant.addToPrincipal({
      grantee,
      actions: actions.map((action) => `dynamodb:${action}`),
      resourceArns: [this.table.tableArn],
      conditions: { 'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': keys } },
    });
  }

  #secret(id: string, props: SecretProps): Secret {
    const secret = new Secret(this, id, props);
    acknowledge(secret, {
      SMG4: 'It is shared with an outside service that offers no way to rotate it automatically.',
    });
    return secret;
  }
}
