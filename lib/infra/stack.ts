import { CfnOutput, Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { Assay } from './assay.ts';
import type { AssayProps } from './props.ts';

/** The construct in a stack of its own, with the outputs that the command line finds a deployment by. */
export class AssayStack extends Stack {
  constructor(scope: Construct, id: string, props: AssayProps = {}, stackProps: StackProps = {}) {
    super(scope, id, { description: 'Assay, a pull-request reviewer', ...stackProps });
    const { webhookUrl, storage, stateMachine } = new Assay(this, 'Assay', props);
    const outputs = {
      WebhookUrl: webhookUrl,
      WebhookSecret: storage.secrets.webhook.secretArn,
      AppSecret: storage.secrets.app.secretArn,
      ModelSecret: storage.secrets.model.secretArn,
      TrackersSecret: storage.secrets.trackers.secretArn,
      Bucket: storage.bucket.bucketName,
      Table: storage.table.tableName,
      StateMachine: stateMachine.stateMachineArn,
    };
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(this, name, { value });
  }
}
