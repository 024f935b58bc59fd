import { Duration } from 'aws-cdk-lib';
import { DefinitionBody, StateMachine, Wait, WaitTime } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { machineLogs } from '../lib/aws/logs.ts';
import { field, stateBuilders, type Workers } from './states.ts';

export interface CleanUp<Step extends string> {
  workers: Workers<Step>;
  step: Step;
  input?: object;
  /** How long the execution's functions may run on, if they do not clean up after themselves. */
  after?: Duration;
}

/**
 * Calls a step for an execution that was stopped, timed out or failed. A rule that called the function itself would give
 * up after three minutes, and an outage or a rate limit can last for hours.
 */
export class CleanUpMachine<Step extends string> extends Construct {
  readonly stateMachine: StateMachine;

  constructor(scope: Construct, id: string, { workers, step, input, after }: CleanUp<Step>) {
    super(scope, id);
    const { call } = stateBuilders(this, workers);
    const cleanUp = call('Clean up', step, { ...input, detail: field('$.detail') }, { persistent: true });
    const wait = after && new Wait(this, 'Let its functions end', { time: WaitTime.duration(after) });
    this.stateMachine = new StateMachine(this, 'Machine', {
      definitionBody: DefinitionBody.fromChainable(wait?.next(cleanUp) ?? cleanUp),
      timeout: Duration.days(1),
      logs: machineLogs(this),
    });
  }
}
