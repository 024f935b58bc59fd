import { ArnFormat, CfnOutput, Stack } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import * as z from 'zod';
import { ReviewMachine } from '../../state-machines/review.ts';
import { priceOf } from '../model/prices.ts';
import { DeploymentError, Settings } from '../pipeline/settings.ts';
import { CHECKS_FILE } from '../store/layout.ts';
import { acknowledge, MACHINE_DEPARTURES } from './acknowledge.ts';
import { cleanUpAfter } from './clean-up.ts';
import { Debt } from './debt.ts';
import { createSteps } from './functions.ts';
import { Monitoring } from './monitoring.ts';
import type { AssayProps } from './props.ts';
import { scheduleRedelivery } from './redelivery.ts';
import { Storage } from './storage.ts';
import { Reviewer } from './tasks/reviewer.ts';
import { Sandbox } from './tasks/sandbox.ts';
import { withTailnetProxy } from './tasks/tailscale.ts';
import { createWebhook } from './webhook.ts';

/** They travel in a variable, and all the variables of a function must fit in 4 KB. */
const MAX_SETTINGS_BYTES = 3000;

function settingsOf(props: AssayProps): Settings {
  const parsed = Settings.safeParse({ ...props, model: withTailnetProxy(props) });
  if (!parsed.success) {
    throw new DeploymentError(`Assay's props are not valid:\n${z.prettifyError(parsed.error)}`, {
      cause: parsed.error,
    });
  }
  const settings = parsed.data;
  if (settings.fallbackModel) priceOf(settings.fallbackModel, settings.prices);
  if (Buffer.byteLength(JSON.stringify(settings)) <= MAX_SETTINGS_BYTES) return settings;
  throw new DeploymentError(
    `Assay's props take more than ${MAX_SETTINGS_BYTES} bytes as JSON. Shorten prices, budgets or allowedOwners.`,
  );
}

/** The whole reviewer: a webhook, the review state machine with its functions and its task, and their storage. */
export class Assay extends Construct {
  /** Where the GitHub App sends its deliveries. */
  readonly webhookUrl: string;
  readonly alarmTopic: ITopic;
  readonly storage: Storage;
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, props: AssayProps = {}) {
    super(scope, id);
    const settings = settingsOf(props);
    const storage = new Storage(this, 'Storage', { ...props, transcriptDays: settings.transcriptDays });
    const common = { ASSAY_SETTINGS: JSON.stringify(settings) };
    const environment = { ...common, ...storage.environment, ASSAY_STACK: Stack.of(this).stackName };
    const functions = createSteps(this, storage, environment);
    const reviewer = new Reviewer(this, 'Reviewer', { ...props, settings, storage, environment });
    if (settings.sandbox && settings.model.provider !== 'none') {
      new Sandbox(this, 'Sandbox', { reviewer, baseImage: props.sandboxBaseImage });
    }
    const { stateMachine } = new ReviewMachine(this, 'Review', { functions, reviewer }, settings);
    acknowledge(stateMachine, MACHINE_DEPARTURES);
    const debt = new Debt(this, 'Debt', { settings, storage, reviewer, environment });

    this.storage = storage;
    this.stateMachine = stateMachine;
    const webhook = createWebhook(this, storage.secrets.webhook, stateMachine, common);
    this.webhookUrl = webhook.url;
    this.alarmTopic = new Monitoring(this, 'Monitoring', {
      machine: stateMachine,
      nights: debt.stateMachine,
      webhook: webhook.api,
      redeliver: scheduleRedelivery(this, storage.secrets.app, common),
      recover: functions.recover,
      timeoutSeconds: settings.limits.timeoutSeconds,
      alarmEmail: props.alarmEmail,
    }).topic;
    this.#letStopRuns(functions.admit);
    this.#letStartRuns([functions.admit, functions.finish, functions.watch]);
    this.#addOutputs(settings, reviewer);

    cleanUpAfter(this, stateMachine, { workers: { functions, reviewer }, step: 'recover' });
    // The task cannot write to GitHub, so what its checks find gets there by way of the bucket.
    new Rule(this, 'ChecksFoundSomething', {
      eventPattern: {
        source: ['aws.s3'],
        detailType: ['Object Created'],
        detail: { bucket: { name: [storage.bucket.bucketName] }, object: { key: [{ suffix: `/${CHECKS_FILE}` }] } },
      },
      targets: [new LambdaFunction(functions.progress)],
    });
  }

  /** The commands find a deployment by these names, so a stack can hold only one. */
  #addOutputs(settings: Settings, reviewer: Reviewer): void {
    const { secrets, bucket, table } = this.storage;
    const outputs = {
      WebhookUrl: this.webhookUrl,
      WebhookSecret: secrets.webhook.secretArn,
      AppSecret: secrets.app.secretArn,
      ModelSecret: secrets.model.secretArn,
      TrackersSecret: secrets.trackers.secretArn,
      Bucket: bucket.bucketName,
      Table: table.tableName,
      StateMachine: this.stateMachine.stateMachineArn,
      AlarmTopic: this.alarmTopic.topicArn,
      Settings: JSON.stringify(settings),
      ReviewerTask: Stack.of(this).toJsonString(reviewer.description),
      ReviewerRole: reviewer.placement.taskDefinition.taskRole.roleName,
    };
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(Stack.of(this), name, { value });
  }

  /** For stacked pull requests, the docs after a review, and what follows a fix. It too needs a policy of its own. */
  #letStartRuns(steps: IFunction[]): void {
    const statement = new PolicyStatement({
      actions: ['states:StartExecution'],
      resources: [this.stateMachine.stateMachineArn],
    });
    new Policy(this, 'StartRuns', { statements: [statement], roles: steps.flatMap(({ role }) => role ?? []) });
  }

  /** A policy of its own: in the function's default one it would make the machine and the function wait for each other. */
  #letStopRuns(admit: IFunction): void {
    const executions = Stack.of(this).formatArn({
      service: 'states',
      resource: 'execution',
      resourceName: `${this.stateMachine.stateMachineName}:*`,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
    const actions = ['states:DescribeExecution', 'states:StopExecution'];
    const statements = [new PolicyStatement({ actions, resources: [executions] })];
    const policy = new Policy(this, 'StopRuns', { statements, roles: admit.role && [admit.role] });
    acknowledge(policy, { IAM5: 'Any execution of this one machine may be superseded.' });
  }
}
