import { Rule } from 'aws-cdk-lib/aws-events';
import { SfnStateMachine } from 'aws-cdk-lib/aws-events-targets';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { type CleanUp, CleanUpMachine } from '../../state-machines/clean-up.ts';
import { acknowledge, MACHINE_DEPARTURES } from './acknowledge.ts';

/** Has `cleanUp` follow each execution of `machine` that does not reach its end. */
export function cleanUpAfter<Step extends string>(scope: Construct, machine: IStateMachine, cleanUp: CleanUp<Step>) {
  const { stateMachine } = new CleanUpMachine(scope, 'CleanUp', cleanUp);
  acknowledge(stateMachine, MACHINE_DEPARTURES);
  new Rule(scope, 'RunEndedBadly', {
    eventPattern: {
      source: ['aws.states'],
      detailType: ['Step Functions Execution Status Change'],
      detail: { status: ['ABORTED', 'TIMED_OUT', 'FAILED'], stateMachineArn: [machine.stateMachineArn] },
    },
    targets: [new SfnStateMachine(stateMachine)],
  });
}
