import { Duration } from 'aws-cdk-lib';
import { DefinitionBody, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { machineLogs } from '../lib/aws/logs.ts';
import { field, stateBuilders, type Workers } from './states.ts';

/**
 * Calls Recover for a run that was stopped, timed out or failed. A rule that called the function itself would give up
 * after three minutes, and an outage or a rate limit can last for hours.
 */
export class CleanUpMachine extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, workers: Workers) {
    super(scope, id);
    const { call } = stateBuilders(this, workers);
    const recover = call('Clean up', 'recover', { detail: field('$.detail') }, { persistent: true });
    this.stateMachine = new StateMachine(this, 'Machine', {
      definitionBody: DefinitionBody.fromChainable(recover),
      timeout: Duration.days(1),
      logs: machineLogs(this),
    });
  }
}
