import { CfnOutput, Stack, type StackProps } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { Assay } from './assay.ts';
import type { AssayProps } from './props.ts';

/** The construct in a stack of its own, with the outputs that the command line finds a deployment by. */
export class AssayStack extends Stack {
  readonly assay: Assay;

  constructor(scope: Construct, id: string, props: AssayProps = {}, stackProps: StackProps = {}) {
    super(scope, id, { description: 'Assay, a pull-request reviewer', ...stackProps });
    this.assay = new Assay(this, 'Assay', props);
    const { webhookUrl, alarmTopic, settings, storage, stateMachine } = this.assay;
    const outputs = {
      WebhookUrl: webhookUrl,
      WebhookSecret: storage.secrets.webhook.secretArn,
      AppSecret: storage.secrets.app.secretArn,
      ModelSecret: storage.secrets.model.secretArn,
      TrackersSecret: storage.secrets.trackers.secretArn,
      Bucket: storage.bucket.bucketName,
      Table: storage.table.tableName,
      StateMachine: stateMachine.stateMachineArn,
      AlarmTopic: alarmTopic.topicArn,
      Settings: JSON.stringify(settings),
    };
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(this, name, { value });
  }
}
