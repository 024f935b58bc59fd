import { ArnFormat, Stack } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { z } from 'zod';
import { ReviewMachine } from '../../state-machines/review.ts';
import { DeploymentError, Settings } from '../pipeline/settings.ts';
import { CHECKS_FILE } from '../store/layout.ts';
import { acknowledge } from './acknowledge.ts';
import { createSteps } from './functions.ts';
import type { AssayProps } from './props.ts';
import { Reviewer } from './reviewer.ts';
import { Storage } from './storage.ts';
import { createWebhook } from './webhook.ts';

function settingsOf(props: AssayProps): Settings {
  const parsed = Settings.safeParse(props);
  if (parsed.success) return parsed.data;
  throw new DeploymentError(`Assay's props are not valid:\n${z.prettifyError(parsed.error)}`, { cause: parsed.error });
}

/** The whole reviewer: a webhook, the review state machine with its functions and its task, and their storage. */
export class Assay extends Construct {
  /** Where the GitHub App sends its deliveries. */
  readonly webhookUrl: string;
  readonly storage: Storage;
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, props: AssayProps = {}) {
    super(scope, id);
    const settings = settingsOf(props);
    const storage = new Storage(this, 'Storage', props);
    const common = { ASSAY_SETTINGS: JSON.stringify(settings) };
    const environment = { ...common, ...storage.environment };
    const functions = createSteps(this, storage, environment);
    const reviewer = new Reviewer(this, 'Reviewer', { ...props, settings, storage, environment });
    const { stateMachine } = new ReviewMachine(this, 'Review', { functions, reviewer }, settings);
    acknowledge(stateMachine, {
      SF2: 'The history of an execution already times each state.',
      IAM5: "Ids of tasks and versions of functions are not known in advance, and log delivery's actions take no resource.",
    });

    this.storage = storage;
    this.stateMachine = stateMachine;
    this.webhookUrl = createWebhook(this, storage.secrets.webhook, stateMachine, common);
    this.#letStopRuns(functions.admit);

    new Rule(this, 'RunEndedBadly', {
      eventPattern: {
        source: ['aws.states'],
        detailType: ['Step Functions Execution Status Change'],
        detail: { status: ['ABORTED', 'TIMED_OUT', 'FAILED'], stateMachineArn: [stateMachine.stateMachineArn] },
      },
      targets: [new LambdaFunction(functions.recover)],
    });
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
